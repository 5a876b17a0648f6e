"""What is measured on a model: contours, sections, validation and uncertainty."""
