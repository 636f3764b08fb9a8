// eigen-mpfr FILE BITS symmetric|general|definite|divide|jacobi: the seconds that Eigen with MPFR takes for values and
// vectors; the last two are its SVDs. FILE has the order, then the entries row by row, of one matrix or of two.
#include <Eigen/Eigenvalues>
#include <Eigen/SVD>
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
    Matrix a(n, n), b(n, n);
    std::string word;
    for (int k = 0; k < 2 * n * n && in >> word; k++) (k < n * n ? a : b)(k / n % n, k % n) = mpfr::mpreal(word);
    const std::string kind = argv[3];
    const int thin = Eigen::ComputeThinU | Eigen::ComputeThinV;

    auto start = std::chrono::steady_clock::now();
    if (kind == "symmetric") {
        if (Eigen::SelfAdjointEigenSolver<Matrix>(a).info() != Eigen::Success) return 1;
    } else if (kind == "definite") {
        if (Eigen::GeneralizedSelfAdjointEigenSolver<Matrix>(a, b).info() != Eigen::Success) return 1;
    } else if (kind == "divide") {
        if (Eigen::BDCSVD<Matrix>(a, thin).info() != Eigen::Success) return 1;
    } else if (kind == "jacobi") {
        if (Eigen::JacobiSVD<Matrix>(a, thin).info() != Eigen::Success) return 1;
    } else {
        Eigen::EigenSolver<Matrix> solver(a);
        if (solver.info() != Eigen::Success || solver.eigenvectors().rows() != n) return 1;
    }
    std::cout << std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() << "\n";
}
