"""Steps: each proposes one batch of points and accepts its results."""
