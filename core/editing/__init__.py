"""Points that are not simply simulated: edited, rebuilt from a chart or footage, or played by
hand."""
