"""Jobs and their outputs: results files, the Papermill report, and batches of sites."""
