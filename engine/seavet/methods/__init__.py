"""The papers' methods: arrays in, arrays out."""
