"""A checked certificate written out as a theorem and its proof. None of this is trusted."""
