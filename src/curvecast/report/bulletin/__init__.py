"""The bulletin: every disease in every region, opening with what is unusual now."""
