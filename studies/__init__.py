"""Work that takes many solves: the α sweep, campaigns and the paper's tables."""
