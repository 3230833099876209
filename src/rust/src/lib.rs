//! R bindings: each function converts its arguments, calls one kernel through
//! [`call::run`], and converts the result. No statistics live here.

use extendr_api::prelude::*;

mod call;
mod components;
mod convert;
mod correlation;
mod delimited;
mod impute;
mod linear;
mod loess;
mod lowess;
mod permutation;
mod poll;
mod quantile;
mod robust;
mod vsn;
mod worksheet;

extendr_module! {
    mod dige;
    use call;
    use components;
    use robust;
    use correlation;
    use loess;
    use lowess;
    use linear;
    use delimited;
    use impute;
    use quantile;
    use vsn;
    use worksheet;
}
