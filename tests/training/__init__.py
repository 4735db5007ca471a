"""The tests of the training tools. They need the `train` extra, and run only when this folder is named."""
