"""How long the stages of an illness last, and how often it ends badly."""
