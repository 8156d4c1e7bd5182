"""The search for a point and a cut of a tensor's moment polytope, in either engine."""
