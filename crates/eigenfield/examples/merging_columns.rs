//! Section 6.4 of Absil, Mahony, Sepulchre and Van Dooren: independent Rayleigh quotient iterations on the columns of
//! a basis merge into one eigenvector, while the Grassmann iteration keeps the whole subspace.

use eigenfield::steps::VectorIteration;
use eigenfield::subspace::SubspaceIteration;
use eigenfield::{Matrix, Result, matrix};

fn main() -> Result<()> {
    let a = Matrix::from_diagonal(&(), &[1.0, 2.0, 5.0, 9.0]);
    // Near the span of e₁ and e₂, but both columns lean towards e₁.
    let start = matrix![1.0, 1.0; 0.4, -0.5; 0.05, 0.02; 0.01, 0.03];

    let mut independent = Vec::new();
    for column in start.columns() {
        let steps = VectorIteration::rayleigh().start(column.to_vec()).steps(&a)?;
        independent.extend(steps.last().transpose()?.map(|last| last.lambda));
    }
    let together = SubspaceIteration::new(start).steps(&a)?.last().transpose()?.map_or(Vec::new(), |last| last.ritz);
    println!("independent iterations: {independent:.6?}\nGrassmann iteration:    {together:.6?}");

    let rounded = |values: &[f64]| values.iter().map(|x| (x * 1e9).round() / 1e9).collect::<Vec<_>>();
    assert_eq!((rounded(&independent), rounded(&together)), (vec![1.0, 1.0], vec![1.0, 2.0]));
    Ok(())
}

#[test]
fn only_the_independent_columns_merge() {
    main().unwrap();
}
