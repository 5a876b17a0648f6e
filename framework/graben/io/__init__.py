"""Files: the project file, inputs, exports, saved models and publishing."""
