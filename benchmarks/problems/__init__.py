"""The benchmarks' problems, described in plain data so that RNN Lab and its judges each read them for themselves."""
