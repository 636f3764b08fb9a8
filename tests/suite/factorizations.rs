use crate::test_matrices::*;
use eigenfield::factor::{Hessenberg, Lu, Qr, Tridiagonal, kernel, rank};
use eigenfield::kernels::Blocking;
use eigenfield::rug::{Float, Rational};
use eigenfield::*;

fn check_rounded<F: Rounded>(context: &F::Context, large: usize) {
    for (rows, cols) in [(0, 0), (1, 1), (9, 4), (4, 9), (17, 17), (25, 14), (14, 25)] {
        let a = random::<F>(context, rows, cols, 1);
        let qr = Qr::with_blocking(a.clone(), Blocking::TINY).unwrap();
        assert_close(&(qr.q() * qr.r()), &a, "QR");
        assert_orthonormal(&qr.full_q(), "QR");
    }
    for n in [0, 1, 2, 6, large] {
        let (a, b) = (random::<F>(context, n, n, 2), random::<F>(context, n, 3, 3));
        let x = Lu::new(a.clone()).unwrap().solve(&a * &b).unwrap();
        assert_close(&(&a * x), &(&a * &b), "LU");
        let reduction = Hessenberg::new(a.clone()).unwrap();
        let q = reduction.q();
        assert_close(&(&q * reduction.into_h() * q.adjoint()), &a, "Hessenberg");

        let small = random::<F>(context, 3, 3, 4).shifted(&F::integer(context, 20));
        assert_close(&sylvester(&a, &small, &(&a * &b - &b * &small)).unwrap(), &b, "Sylvester");

        let a = hermitian_part(&a);
        let reduction = Tridiagonal::new(a.clone()).unwrap();
        let t = Matrix::from_fn_in(context, n, n, |i, j| match i.abs_diff(j) {
            0 => F::from_real(reduction.diagonal()[i].clone()),
            1 => F::from_real(reduction.off_diagonal()[i.min(j)].clone()),
            _ => F::zero_in(context),
        });
        assert_close(&(reduction.q() * t * reduction.q().adjoint()), &a, "tridiagonal");
    }
}

#[test]
fn rounded_factorizations_recompose() {
    check_rounded::<f32>(&(), 70);
    check_rounded::<f64>(&(), 90);
    check_rounded::<Complex<f64>>(&(), 70);
    check_rounded::<Complex<Float>>(&Precision::new(100), 12);
}

fn check_exact<F: Normed<Context = ()>>() {
    // The Hilbert matrix of order 4 has determinant 1/6048000.
    let lu = Lu::new(hilbert::<F>(&(), 4)).unwrap();
    assert_eq!(lu.determinant().times(&F::integer(&(), 6_048_000)), F::one_in(&()));
    assert_eq!(lu.inverse().unwrap() * hilbert(&(), 4), Matrix::identity(4));

    let a = integers::<F>(&(), 4, |i, j| (4 * i + j) as i64);
    assert_eq!((rank(&a).unwrap(), &a * kernel(&a).unwrap()), (2, Matrix::zeros(4, 2)));
    assert_eq!(Lu::new(a).unwrap().inverse().unwrap_err().kind(), ErrorKind::Singular);

    let a = integers::<F>(&(), 3, |i, j| [[1, 2, 3], [3, 5, 6], [4, 8, 0]][i][j]);
    let reduction = Hessenberg::new(a.clone()).unwrap();
    let q = reduction.q();
    assert_eq!(&q * reduction.into_h() * q.adjoint(), a);
    assert_eq!(Qr::new(a).unwrap_err().to_string(), "√(26) is not rational");
}

#[test]
fn exact_factorizations_are_exact() {
    check_exact::<BigRational>();
    check_exact::<Rational>();
    check_exact::<Complex<Rational>>();
}

#[test]
fn a_singular_sylvester_equation_is_refused() {
    assert_eq!(
        sylvester(&matrix![1.0, 2.0; 0.0, 3.0], &matrix![3.0], &matrix![1.0; 1.0]).unwrap_err().kind(),
        ErrorKind::Singular
    );
}
