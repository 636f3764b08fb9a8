// eigen-mpfr FILE BITS symmetric|general: the seconds that Eigen with MPFR takes for values and vectors.
// FILE has the order, then the entries row by row.
#include <Eigen/Eigenvalues>
#include <chrono>
#include <fstream>
#include <iostream>
#include <string>
#include <unsupported/Eigen/MPRealSupport>

int main(int argc, char** argv) {
    if (argc != 4) return 2;
    using Matrix = Eigen::Matrix<mpfr::mpreal, Eigen::Dynamic, Eigen::Dynamic>;
    mpfr::mpreal::set_default_prec(std::stoi(argv[2]));
    std::ifstream in(argv[1]);
    int n;
    in >> n;
    Matrix a(n, n);
    std::string word;
    for (int k = 0; k < n * n && in >> word; k++) a(k / n, k % n) = mpfr::mpreal(word);

    auto start = std::chrono::steady_clock::now();
    if (std::string(argv[3]) == "symmetric") {
        if (Eigen::SelfAdjointEigenSolver<Matrix>(a).info() != Eigen::Success) return 1;
    } else {
        Eigen::EigenSolver<Matrix> solver(a);
        if (solver.info() != Eigen::Success || solver.eigenvectors().rows() != n) return 1;
    }
    std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() << "\n";
}
