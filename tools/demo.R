library(quasimc)

cat("\nThe integral of x^-0.9 from 0 to 1, which is 10:\n\n")
print(auto_integrate(function(x) x^-0.9, 0, 1, seed = 1))

cat("\nThe descriptive sample of size 10 from the exponential law with rate 0.5:\n\n")
x <- descriptive_sample(law("exp", rate = 0.5), 10, shuffle = FALSE)
print(data.frame(i = 1:10, probability = (1:10 - 0.5) / 10, value = x), row.names = FALSE)
cat("\nIts mean is", format(mean(x)), "and the law's is 2.\n")

cat("\nThe product of (pi / 2) sin(pi x_j) over the cube in 10 dimensions, whose integral is 1:\n\n")
print(mc_integrate(function(x) exp(rowSums(log(pi / 2 * sinpi(x)))), d = 10, abs_tol = 1e-3, seed = 1))
