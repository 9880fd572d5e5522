"""Work that takes many solves: benchmark campaigns and the paper's tables."""
