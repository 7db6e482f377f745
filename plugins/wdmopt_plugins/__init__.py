"""The solvers, readers and named inputs that ship with wdmopt."""
