//! Every override against the plain body.

use super::simd::Simd;
use super::*;
use crate::{Approximate, Complex, Matrix, Rounded, Seeded};

const UPDATES: [Update; 3] = [Update::Set, Update::Add, Update::Subtract];

/// Runs `call` on a copy of `start` with both kernels, and compares to within `terms` rounding errors.
fn compare<F: Rounded>(
    kernels: &dyn Kernels<F>,
    start: &Matrix<F>,
    terms: usize,
    call: impl Fn(&dyn Kernels<F>, &mut Matrix<F>),
) {
    let mut got = start.clone();
    let mut want = start.clone();
    call(kernels, &mut got);
    call(&Plain, &mut want);
    got.validate().unwrap();
    let bound = F::Real::ulp(start.context()).times(&F::Real::integer(start.context(), 16 * (terms as i64 + 1)));
    let error = (got - &want).largest_part();
    assert!(error <= bound, "{}×{}: off by {error:?}", start.rows(), start.cols());
}

fn keep_lower<F: Field>(a: &mut Matrix<F>) {
    *a = Matrix::from_fn_in(a.context(), a.rows(), a.cols(), |i, j| {
        a[(i, j)].times(&a[(i, j)].constant((i >= j).into()))
    });
}

fn check_products<F: Rounded>(kernels: &dyn Kernels<F>, context: &F::Context, (m, k, n): (usize, usize, usize)) {
    let mut random = Seeded::new(1);
    let [a, b, c, square] =
        [(m, k), (k, n), (m, n), (m, m)].map(|(rows, cols)| random.matrix::<F>(context, rows, cols));
    let a_adjoint = a.adjoint();
    let b_adjoint = b.adjoint();
    let other = random.matrix::<F>(context, m, k);
    for (update, a) in
        UPDATES.into_iter().flat_map(|update| [(update, (&a).into()), (update, a_adjoint.view().adjoint())])
    {
        for b in [(&b).into(), b_adjoint.view().adjoint()] {
            compare(kernels, &c, k, |kernels, c| kernels.product(c.view_mut(), update, a, b));
        }
        compare(kernels, &c, k, |kernels, c| kernels.matvec(c.column_mut(0), update, a, b.column(0)));
    }
    compare(kernels, &square, k, |kernels, c| {
        kernels.subtract_lower_product(c.view_mut(), a.view(), other.view());
        keep_lower(c);
    });
}

fn check_vectors<F: Rounded>(kernels: &dyn Kernels<F>, context: &F::Context, n: usize) {
    let mut random = Seeded::new(2);
    let a = random.matrix::<F>(context, n, n);
    let v = random.matrix::<F>(context, n, 2);
    let (x, y) = (v.column(0), v.column(1));
    compare(kernels, &a, n, |kernels, a| a[(0, 0)] = kernels.dot(context, x, y));
    compare(kernels, &v, 1, |kernels, v| kernels.add_multiple(v.column_mut(0), &x[0], y));
    compare(kernels, &v, n, |kernels, v| kernels.hermitian_matvec(v.column_mut(0), a.view(), y));
    compare(kernels, &a, 1, |kernels, a| kernels.subtract_outer(a.view_mut(), x, y));
    compare(kernels, &a, 2, |kernels, a| kernels.subtract_hermitian_outer(a.view_mut(), x, y));
}

fn check_sequences<F: Rounded>(kernels: &dyn Kernels<F>, context: &F::Context, n: usize) {
    let mut random = Seeded::new(3);
    let a = random.matrix::<F>(context, n + 1, 12);
    let mut rotation = || {
        let z = random.number::<Complex<F::Real>>(context).phase();
        Rotation { c: z.re, s: z.im }
    };
    let rotations: Vec<_> = (0..11).map(|_| rotation()).collect();
    compare(kernels, &a, 11, |kernels, a| kernels.rotate_columns(a.block_mut(0..n, 0..12), &rotations));
    for count in [1, 11, 40] {
        let reflector = |k: usize| {
            let second = random.number::<F>(context);
            let third = (k % 11 < 10).then(|| random.number::<F>(context));
            let length = third.iter().fold(second.modulus_squared(), |sum, x| sum.plus(&x.modulus_squared()));
            SmallReflector {
                at: k % 11,
                tau: length.constant(2).over(&length.plus(&length.constant(1))),
                second,
                third,
            }
        };
        let reflectors: Vec<_> = (0..count).map(reflector).collect();
        compare(kernels, &a, count, |kernels, a| kernels.reflect_columns(a.block_mut(0..n, 0..12), &reflectors));
        compare(kernels, &a.adjoint(), count, |kernels, a| kernels.reflect_rows(a.block_mut(0..12, 0..n), &reflectors));
    }
}

fn check_simd<F: Rounded<Context = ()>>()
where
    Simd: Kernels<F>,
{
    let instruction_sets = [
        Simd::DETECTED,
        Simd(Some(pulp::Arch::Scalar)),
        #[cfg(target_arch = "x86_64")]
        Simd(pulp::x86::V3::try_new().map(pulp::Arch::V3)),
    ];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    for kernels in &instruction_sets {
        pool.install(|| {
            for n in (1..20).chain([31, 32, 33, 57, 64, 70, 470]) {
                check_vectors(kernels, &(), n);
                check_sequences(kernels, &(), n);
            }
            for shape in [(1, 1, 1), (5, 0, 3), (7, 13, 2), (33, 20, 41), (130, 90, 70), (300, 330, 1), (291, 523, 15)]
            {
                check_products(kernels, &(), shape);
            }
        });
    }
}

#[test]
fn simd_matches_plain_on_real_numbers() {
    check_simd::<f32>();
    check_simd::<f64>();
}

#[test]
fn simd_matches_plain_on_complex_numbers() {
    check_simd::<Complex<f32>>();
    check_simd::<Complex<f64>>();
}

#[cfg(feature = "mpfr")]
mod multiprecision {
    use super::*;
    use crate::kernels::{multiprecision::Multiprecision, packed::Engine};
    use crate::{Normed, Precision};
    use rug::Float;

    /// Entries with all their bits in use, spread over `spread` binary orders of magnitude.
    fn graded<F: Field<Real = Float, Context = Precision>>(seed: u64, bits: u32, n: usize, spread: u32) -> Matrix<F> {
        let mut random = Seeded::new(seed);
        let context = Precision::new(bits);
        Matrix::from_fn_in(&context, n, n, |_, _| {
            random.number::<F>(&context).scaled(&Float::power_of_two(&context, random.integer(spread / 2)))
        })
    }

    fn check_detected(bits: u32, shape: (usize, usize, usize)) {
        check_products::<Float>(&Multiprecision::DETECTED, &Precision::new(bits), shape);
        check_products::<Complex<Float>>(&Multiprecision::DETECTED, &Precision::new(bits), shape);
    }

    #[test]
    fn large_products_match_plain() {
        for (bits, shape) in [(24, (20, 30, 17)), (256, (131, 33, 9)), (256, (3, 5, 2)), (1500, (30, 40, 25))] {
            check_detected(bits, shape);
        }
    }

    #[test]
    fn products_of_very_long_numbers_match_plain() {
        check_detected(25_000, (30, 20, 25));
    }

    fn check_packed<F: Rounded<Real = Float, Context = Precision>>(kernels: &Multiprecision, bits: u32) {
        let context = &Precision::new(bits);
        for n in [1, 3, 8, 13] {
            check_vectors::<F>(kernels, context, n);
            check_sequences::<F>(kernels, context, n);
        }
        for shape in [(5, 0, 3), (9, 13, 2), (30, 3, 7), (4, 300, 1)] {
            check_products::<F>(kernels, context, shape);
        }
    }

    #[test]
    fn packed_limbs_match_plain_on_every_instruction_set() {
        for (_, engine) in Engine::available() {
            for bits in [20, 53, 108, 256, 257, 1400, 2990] {
                check_packed::<Float>(&Multiprecision(Some(engine)), bits);
                check_packed::<Complex<Float>>(&Multiprecision(Some(engine)), bits);
            }
        }
    }

    #[test]
    fn packed_limbs_keep_the_small_entries_of_a_graded_product() {
        for ((name, engine), spread) in
            Engine::available().flat_map(|engine| [1, 60, 700, 400_000_000].map(|spread| (engine, spread)))
        {
            let a = graded::<Complex<Float>>(5, 200, 11, spread);
            let b = graded::<Complex<Float>>(6, 200, 11, spread);
            let mut got = a.clone();
            let mut want = Matrix::zeros_in(&Precision::new(600), 11, 11);
            assert!(engine.product(
                crate::kernels::packed::Target { c: got.view_mut(), update: Update::Set, is_lower: false },
                11,
                200,
                |i, j| (&a[(i, j)], false),
                |i, j| (&b[(i, j)], false)
            ));
            Plain.product(want.view_mut(), Update::Set, (&a).into(), (&b).into());
            for (i, j) in (0..11).flat_map(|i| (0..11).map(move |j| (i, j))) {
                let scale = (0..11).fold(Float::new(53), |sum, k| sum + a[(i, k)].magnitude() * b[(k, j)].magnitude());
                assert!(want[(i, j)].minus(&got[(i, j)]).magnitude() <= scale >> 198, "{name}, spread {spread}");
            }
        }
    }

    #[test]
    fn packed_limbs_cancel_exactly_and_pass_on_what_is_not_finite() {
        for (_, engine) in Engine::available() {
            let mut a = Matrix::from_fn_in(&Precision::new(100), 9, 2, |i, _| Float::with_val(100, i as i32 - 4) / 3);
            a[(7, 1)] = Float::with_val(100, f64::INFINITY);
            let x = [1, -1].map(|x| Float::with_val(100, x));
            let mut y = a.column(0).to_vec();
            assert!(engine.product(
                crate::kernels::packed::Target {
                    c: ViewMut::from_column(&mut y),
                    update: Update::Set,
                    is_lower: false
                },
                2,
                100,
                |i, j| (&a[(i, j)], false),
                |i, _| (&x[i], false)
            ));
            assert!(y.iter().enumerate().all(|(i, y)| if i == 7 { !y.is_finite() } else { y.is_zero() }));
        }
    }

    #[test]
    fn the_product_of_graded_matrices_is_correctly_rounded() {
        let (a, b) = (graded::<Complex<Float>>(1, 200, 40, 150), graded(2, 200, 40, 150));
        let mut exact = Matrix::zeros_in(&Precision::new(1000), 40, 40);
        Plain.product(exact.view_mut(), Update::Set, (&a).into(), (&b).into());
        assert_eq!(&a * &b, exact.map(a.context(), Clone::clone));
    }

    #[test]
    fn the_truncated_product_keeps_its_bound_on_graded_matrices() {
        let cases = [(3, 10, 150), (40, 10, 150), (40, 5000, 150), (37, 200, 43), (70, 1, 97), (30, 3, 280)];
        for ((_, engine), (n, spread, bits)) in Engine::available().flat_map(|engine| cases.map(|case| (engine, case)))
        {
            let (a, b) = (graded::<Complex<Float>>(3, 300, n, spread), graded(4, 300, n, spread));
            let wide = Precision::new(12000);
            let mut exact = Matrix::zeros_in(&wide, n, n);
            let mut got = Matrix::zeros_in(&wide, n, n);
            Plain.product(exact.view_mut(), Update::Set, (&a).into(), (&b).into());
            Multiprecision(Some(engine)).truncated_product(
                got.view_mut(),
                Update::Set,
                a.adjoint().view().adjoint(),
                (&b).into(),
                bits,
            );
            let error = got - exact;
            for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
                let scale = a.submatrix(i..i + 1, 0..n).largest_part() * b.submatrix(0..n, j..j + 1).largest_part();
                assert!(error.submatrix(i..i + 1, j..j + 1).largest_part() <= (scale * n as u32) << (3 - bits as i32));
            }
        }
    }
}
