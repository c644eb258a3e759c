"""The body of each page: a module, or a package once it outgrows a file, whose `show()` draws it."""
