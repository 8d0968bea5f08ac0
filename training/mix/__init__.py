"""Trains the models for accompanied singing."""
