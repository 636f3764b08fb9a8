//! The theorems of the lecture, exactly where they are identities.

use crate::command_helpers::{assert_near, complex, exact, json, numbers};
use crate::test_matrices::{hermitian_part, integers, seeded};
use eigenfield::exact::{Budget, Exact, Surd};
use eigenfield::rug::Float;
use eigenfield::steps::*;
use eigenfield::*;
use proptest::prelude::*;

static FREE: &Budget = &Budget::unlimited();
const QR_METHODS: [QrMethod; 4] = [
    QrMethod::GramSchmidt,
    QrMethod::Householder(Sign::Stable),
    QrMethod::Householder(Sign::Positive),
    QrMethod::Givens,
];

/// Small entries, so that singular matrices and zero pivots are common.
pub(crate) fn small(rows: usize, cols: usize) -> impl Strategy<Value = Matrix<Surd>> {
    prop::collection::vec(-2i64..3, rows * cols)
        .prop_map(move |entries| Matrix::from_fn_in(FREE, rows, cols, |i, j| entries[i + j * rows].into()))
}

fn gaussian(n: usize) -> impl Strategy<Value = Matrix<Exact>> {
    (small(n, n), small(n, n)).prop_map(move |(re, im)| {
        Matrix::from_fn_in(FREE, n, n, |i, j| Complex::new(re[(i, j)].clone(), im[(i, j)].clone()))
    })
}

fn is_zero_below<F: Field>(a: &Matrix<F>, offset: usize) -> bool {
    a.columns().enumerate().all(|(j, column)| column.iter().skip(j + 1 + offset).all(F::is_zero))
}

fn check_qr<F: Normed>(a: &Matrix<F>) {
    for method in QR_METHODS {
        let (q, r) = QrSteps::new(a, method).unwrap().positive(true).finish().unwrap();
        assert!(q.adjoint_times(&q) == Matrix::identity_in(a.context(), q.cols()) && &q * &r == *a, "{method:?}");
        assert!(is_zero_below(&r, 0) && r.diagonal().iter().all(|x| *x == x.conjugate() && !x.re().is_below_zero()));
    }
}

fn check_hessenberg<F: Normed>(a: &Matrix<F>) {
    use HessenbergMethod::*;
    for method in [Householder(Sign::Stable), Householder(Sign::Positive), Givens, Arnoldi, Elimination] {
        let (q, h) = HessenbergSteps::new(a, method).unwrap().finish().unwrap();
        assert!(a * &q == &q * &h && is_zero_below(&h, 1) && factor::rank(&q) == Ok(a.rows()), "{method:?}");
        assert!(
            method == Elimination
                || (q.adjoint_times(&q) == Matrix::identity_in(a.context(), a.rows())
                    && h.is_hermitian() == a.is_hermitian())
        );
    }
}

fn qr_steps<F: Normed>(algorithm: QrAlgorithm<F>, a: &Matrix<F>, count: usize) -> Vec<QrAlgorithmStep<F>> {
    algorithm.stop(Stop::after(count)).steps(a).unwrap().collect::<Result<_>>().unwrap()
}

/// Π(A - μI) = Q̃R̃, and Aₖ = Q̃*AQ̃.
fn check_powers<F: Normed>(algorithm: QrAlgorithm<F>, a: &Matrix<F>, count: usize) {
    let [mut power, mut triangle] = [(); 2].map(|()| Matrix::identity_in(a.context(), a.rows()));
    for step in qr_steps(algorithm, a, count) {
        (power, triangle) = (a.clone().shifted(&step.shift) * power, &step.r * triangle);
        assert!(power == &step.q_total * &triangle && a * &step.q_total == &step.q_total * &step.a);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn qr_factors_any_shape_and_rank(a in (1usize..5, 1usize..5).prop_flat_map(|(rows, cols)| small(rows, cols)), z in gaussian(2)) {
        check_qr(&a);
        check_qr(&z);
    }

    #[test]
    fn every_reduction_is_a_similarity(a in (1usize..6).prop_flat_map(|n| small(n, n)), z in gaussian(3)) {
        check_hessenberg(&a);
        check_hessenberg(&hermitian_part(&a));
        check_hessenberg(&z);
        check_hessenberg(&hermitian_part(&z));
    }

    #[test]
    fn the_qr_algorithm_factors_the_shifted_powers(a in small(3, 3), z in gaussian(2)) {
        for shift in [Shift::None, Shift::Rayleigh, Shift::Fixed(2.into())] {
            for method in QR_METHODS {
                check_powers(QrAlgorithm::new().shift(shift.clone()).method(method), &a, 3);
            }
            check_powers(QrAlgorithm::new().shift(shift).root_free(true), &a, 3);
        }
        check_powers(QrAlgorithm::new().shift(Shift::Wilkinson), &hermitian_part(&a), 1);
        check_powers(QrAlgorithm::new().shift(Shift::Rayleigh), &z, 2);
    }

    #[test]
    fn the_qr_algorithm_is_simultaneous_iteration(a in small(3, 3).prop_map(|a| a.shifted(&7.into()))) {
        let simultaneous = simultaneous_iteration(&a, &Matrix::identity_in(FREE, 3), &Stop::after(4)).unwrap();
        let root_free = qr_steps(QrAlgorithm::new().root_free(true), &a, 4);
        for ((step, other), root_free) in qr_steps(QrAlgorithm::new(), &a, 4).into_iter().zip(simultaneous).zip(root_free) {
            let other = other.unwrap();
            let roots: Vec<Surd> = root_free.weights.unwrap().iter().map(|d| d.square_root().unwrap()).collect();
            let scale = Matrix::from_diagonal(FREE, &roots);
            prop_assert_eq!(&step.a * &scale, &scale * root_free.a);
            prop_assert_eq!((step.q_total, step.r, step.a), (other.q, other.r, other.a));
        }
    }

    #[test]
    fn the_last_column_of_shifted_qr_is_rayleigh_iteration(a in small(3, 3).prop_map(|a| hermitian_part(&a))) {
        let vectors = VectorIteration::rayleigh().start([0, 0, 1].map(Surd::from).into()).stop(Stop::after(2)).steps(&a).unwrap();
        for (step, vector) in qr_steps(QrAlgorithm::new().shift(Shift::Rayleigh), &a, 2).iter().zip(vectors.skip(1).flatten()) {
            if step.r.diagonal().iter().any(Field::is_zero) {
                break;
            }
            prop_assert_eq!((step.q_total.column(2), &step.a[(2, 2)]), (&vector.v[..], &vector.lambda));
        }
    }

    #[test]
    fn the_gradient_is_the_derivative_of_the_rayleigh_quotient(a in small(3, 3), x in small(3, 1), direction in small(3, 1)) {
        prop_assume!(!x.norm().is_zero());
        let (a, step) = (hermitian_part(&a), exact("1e-20")[(0, 0)].clone());
        let [ahead, behind] = [step.clone(), step.negated()].map(|h| rayleigh_quotient(&a, (&x + &direction * h).as_slice()).unwrap());
        let gradient = Matrix::from_rows(&[rayleigh_gradient(&a, x.as_slice()).unwrap()]).unwrap();
        prop_assert!(ahead.minus(&behind).over(&step).halved().minus(&(gradient * direction)[(0, 0)]).absolute() < step);
    }

    #[test]
    fn the_error_bound_holds(a in small(4, 4).prop_map(|a| hermitian_part(&a)), count in 1usize..8, root_free: bool, deflation in 0i64..6) {
        let algorithm = QrAlgorithm::new().root_free(root_free);
        let algorithm = if deflation < 3 { algorithm } else { algorithm.deflate(deflation.into()) };
        let last = qr_steps(algorithm, &a, count).pop().unwrap();
        let mut estimates: Vec<f64> = last.eigenvalues.iter().map(|z| z.re.round(&()).unwrap()).collect();
        estimates.sort_by(f64::total_cmp);
        let bound = last.error_bound.unwrap().squared().round::<f64>(&()).unwrap().sqrt() + 1e-14;
        let values = eigh(&a.map(&(), |x| x.round::<f64>(&()).unwrap())).unwrap();
        prop_assert!(values.values().iter().zip(estimates).all(|(value, estimate)| (value - estimate).abs() <= bound));
    }
}

#[test]
fn convergence_has_the_predicted_rates() {
    let precision = &Precision::new(3000);
    let a = hermitian_part(&crate::test_matrices::disguised(&integers::<Float>(precision, 4, |i, j| {
        if i == j { [10, 5, 2, -1][i] } else { 0 }
    })));
    let log = |norm: &Norm<Float>| norm.value().unwrap().ln().to_f64();
    let logs = |iteration: VectorIteration<Float>, count| {
        iteration
            .stop(Stop::after(count))
            .steps(&a)
            .unwrap()
            .map(|step| log(&step.unwrap().residual))
            .collect::<Vec<_>>()
    };
    let assert_rate = |logs: Vec<f64>, rate: f64| {
        assert!((logs[logs.len() - 1] - logs[logs.len() - 2] - rate.ln()).abs() < 1e-3, "{logs:?}")
    };
    assert_rate(logs(VectorIteration::power(), 40), 0.5);
    assert_rate(logs(VectorIteration::inverse().shift(Float::with_val(53, 4)), 40), 0.5);
    assert_rate(qr_steps(QrAlgorithm::new(), &a, 60).iter().map(|step| log(&step.error)).collect(), 0.5);
    let cubic = logs(VectorIteration::rayleigh(), 6);
    assert!(((cubic[6] - cubic[5]) / (cubic[5] - cubic[4]) - 3.0).abs() < 0.05, "{cubic:?}");
}

#[test]
fn shifts_and_deflation_find_every_eigenvalue() {
    for matrix in [
        "[4 1 0 2; 1 3 1 0; 0 1 -2 1; 2 0 1 1]",
        "[0 1; 1 0]",
        "[1 2 3; -4 1 0; 1 1 7]",
        "[1 2i 0; 3 1-i 1; i 2 5]",
        "[2 1+i 0; 1-i 3 i; 0 -i 1]",
    ] {
        let want = numbers(&json("eig", matrix, "")["eigenvalues"]);
        for options in ["--qr mgs", "--qr householder --reduce", "--qr givens --tie upper", "--qr root-free"] {
            let got = numbers(
                &json("qr-algorithm", matrix, &format!("--shift wilkinson --deflate 1e-14 {options}"))["eigenvalues"],
            );
            let is_found = |z: &Exact| got.iter().any(|other| other.minus(z).magnitude() < exact("1e-12")[(0, 0)]);
            assert!(want.iter().all(is_found), "{matrix} {options}: {got:?}");
        }
    }
    assert_near(&numbers(&json("rqi", "[0 -1; 1 0]", "--shift 0.5i")["eigenvalue"]), &complex("i"), "1e-14");
}
