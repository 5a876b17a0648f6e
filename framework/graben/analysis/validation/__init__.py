"""Cross-validation: how well a method predicts holes that it has not seen, and which holes look wrong."""
