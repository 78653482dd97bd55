"""What cannot fit in memory, and data that make no sense, are refused before anything is written."""
import resource
import unittest

from calling import CommandTest


def with_three_gigabytes():
    resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))


class Limits(CommandTest):
    def refused(self, settings, *words, ranks=1):
        errors = self.call("run", settings=settings, status=2, ranks=ranks, prepare=with_three_gigabytes).stderr
        for word in words:
            self.assertEqual(errors.count(word), 1, errors)
        self.assertFalse(self.output.exists())

    def test_cells(self):
        self.refused(["Mesh/Subdivisions=100000"], "Mesh/Subdivisions", "1e+10 cells", "there are 3 GB")
        self.refused(["Mesh/Refinements=20"], "Mesh/Refinements", "1.1e+12 cells", ranks=2)

    def test_unknowns(self):
        self.refused(["Mesh/Refinements=9", "Discretization/Degree=16"], "Mesh/Refinements", "7.6e+07 unknowns")
        self.refused(["Mesh/Dimension=3", "Mesh/Refinements=5", "Discretization/Degree=x < 0.5 ? 16 : 15"],
                     "Discretization/Degree", "1.5e+08 unknowns", ranks=2)

    def test_a_matrix(self):
        cube = ["Mesh/Dimension=3", "Mesh/Refinements=4", "Discretization/Degree=6",
                "Equation/Diffusion=2 + sin(x*y*z)"]
        self.refused([*cube, "Solver/Preconditioner=amg"], "cg with amg", "assembles a matrix", "matrix-free")

    def test_a_sparse_matrix_is_not_taken_for_a_dense_one(self):
        self.call("check", settings=["Mesh/Refinements=5", "Discretization/Degree=16", "Solver/Preconditioner=amg"],
                  prepare=with_three_gigabytes)

    def test_data(self):
        self.refused(["Equation/Source=1", "Boundary/Neumann=rest: 0.5"], "Boundary/Neumann", "balance", ranks=2)
        self.refused(["Boundary/Dirichlet=rest: sqrt(0.5 - x)"], "Boundary/Dirichlet", "not a number", "at (")
        self.refused(["Equation/Reaction=log(y - 0.5)"], "Equation/Reaction", "not a number", "at (")


if __name__ == "__main__":
    unittest.main()
