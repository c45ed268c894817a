"""What all networks share: recipes, the training loop, checkpoints and model files."""
