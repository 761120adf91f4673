"""One individual's life: R0, life expectancy, generation times, ages, and what a life table sums up."""
