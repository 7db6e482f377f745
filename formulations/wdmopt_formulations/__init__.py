"""The problems that ship with wdmopt, one a folder, with their methods."""
