"""HTTP: who may connect, one tab's app, and files in and out."""
