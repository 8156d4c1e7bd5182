"""The works that a proof may cite, under the labels by which it cites them."""

REFERENCES = {
    "BCMW": "P. Bürgisser, M. Christandl, K. D. Mulmuley and M. Walter, Membership in moment "
    "polytopes is in NP and coNP, arXiv:1511.03675.",
    "CFTZ": "M. Christandl, O. Fawzi, H. Ta and J. Zuiddam, Symmetric subrank of tensors and "
    "applications, arXiv:2104.01130.",
    "Cohn": "P. M. Cohn, Skew Fields: Theory of General Division Rings, Cambridge University "
    "Press, 1995.",
    "CVZ": "M. Christandl, P. Vrana and J. Zuiddam, Universal points in the asymptotic spectrum of "
    "tensors, J. Amer. Math. Soc. 36 (2023), 31–79.",
    "Derksen": "H. Derksen, The $G$-stable rank for tensors, arXiv:2002.08435.",
    "DSW": "M. L. Doğan, K. Sakabe and M. Walter, Convex optimization on moment polytopes: "
    "Hadamard mirror descent and efficient algorithms for quantum functionals and other tensor "
    "parameters.",
    "FR": "M. Fortin and C. Reutenauer, Commutative/noncommutative rank of linear matrices and "
    "subspaces of matrices of low rank, Sem. Lothar. Combin. 52 (2004), B52f.",
    "Franz": "M. Franz, Moment polytopes of projective $G$-varieties and tensor products of "
    "symmetric group representations, J. Lie Theory 12 (2002), 539–549.",
    "Hirai": "H. Hirai, A scaling characterization of nc-rank via unbounded gradient flow, "
    "arXiv:2502.05412.",
    "Ness": "L. Ness, A stratification of the null cone via the moment map, with an appendix by "
    "D. Mumford, Amer. J. Math. 106 (1984), 1281–1329.",
    "Ressayre": "N. Ressayre, Geometric invariant theory and the generalized eigenvalue problem, "
    "Invent. Math. 180 (2010), 389–441.",
    "RS": "U. G. Rothblum and H. Schneider, Scalings of matrices which have prespecified row sums "
    "and column sums via optimization, Linear Algebra Appl. 114 (1989), 737–764.",
    "VW": "M. Vergne and M. Walter, Inequalities for moment cones of finite-dimensional "
    "representations, arXiv:1410.8144.",
}
