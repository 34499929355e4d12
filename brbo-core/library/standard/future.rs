//! The functions of `std::future`.

pub async fn ready<T>(output: T) -> T {
    output
}
