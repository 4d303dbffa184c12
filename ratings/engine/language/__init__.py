"""The method language: what a method file may say, and how it is read and checked."""
