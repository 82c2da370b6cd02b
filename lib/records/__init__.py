"""Files and named datasets in; storm peaks and their yearly rate out."""
