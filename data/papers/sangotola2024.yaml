authors: Sangotola et al.
citation: >-
  A. O. Sangotola, S. B. Adeyemo, O. A. Nuga, A. E. Adeniji and A. J. Adigun, "A tuberculosis model with three
  infected classes", J. Nig. Soc. Phys. Sci., 2024, doi:10.46481/jnsps.2024.1881
model: sangotola2024

sources:
  - {names: [Lambda, beta, mu, alpha1, alpha2, theta, gamma1, gamma2, gamma3, delta1, delta2], origin: printed, note: Table 1}
  - {names: [S, I1, I2, I3, R], origin: printed, note: section 3.8}
  - {names: [u1, u2], origin: printed, note: range from (18)}
  - {names: [rho], origin: inferred, note: Table 1 gives a range; this value reproduces Table 3 for delta1 and delta2}
  - {names: [horizon, l, m, n, n1, n2], origin: assumed, note: the paper gives no value}

strategies:
  - {name: prevention, description: fewer infectious contacts, optimize: [u1]}
  - {name: early treatment, description: finding and treating latent TB, optimize: [u2]}
  - {name: both, description: prevention and early treatment, optimize: [u1, u2]}

scenarios:
  - {name: below threshold, description: transmission low enough for R0 < 1, set: {beta: 0.03}}

let:
  N: S + I1 + I2 + I3 + R
  k1: alpha1 + alpha2 + gamma1 + mu
  k2: theta + delta1 + gamma2 + mu
  k3: gamma3 + delta2 + mu
  c: theta + rho*k3
  D: alpha1*c + alpha2*k2
  R0p: beta*Lambda*D/(mu*k1*k2*k3)
  I1p: Lambda*(R0p - 1)/(R0p*k1)
  V: D/(k1*k2)*I1 + c/k2*I2 + I3

claims:
  - place: (6)
    about: The balance of the population
    printed: Lambda - mu*N - delta1*I2 - delta2*I3
    compute: rate(N)
    over: values
  - place: (8)
    about: Inside the region the population never falls below its starting size
    holds: rate(N) >= 0
    over: values
    note: Deaths from TB can shrink it. The region is 0 <= N <= Lambda/mu.
  - {place: Theorem 3.2, about: Solutions stay non-negative (compartments that fail), holds: leaks <= 0}
  - place: Theorem 3.2, proof
    about: The lower bound on dS/dt
    holds: rate(S) >= -(beta*(rho*I2 + I3) - mu)*S
    over: values
    note: The sign of mu changes on taking S out of the bracket. The theorem stands.
  - {place: (9), about: The disease-free state, printed: Lambda/mu, compute: free(S), over: values}
  - {place: (10), about: The formula for R0, printed: R0p, compute: R0, over: values}
  - place: Theorem 3.3, proof
    about: The characteristic polynomial at the disease-free state
    printed: k1 + k2 + k3; k1*k2 + k1*k3 + k2*k3 - (rho*alpha1 + alpha2)*beta*Lambda/mu; k1*k2*k3*(1 - R0p)
    compute: free(coefficient(1, -mu, -mu)); free(coefficient(2, -mu, -mu)); free(coefficient(3, -mu, -mu))
    over: values
  - place: Theorem 3.3
    about: The disease-free state is stable exactly when R0 < 1 (leading eigenvalue times R0 - 1)
    holds: free(growth)*(R0p - 1) > 0
    set: {beta: 0.045}
    over: values
  - place: Theorem 3.4
    about: The endemic values of S, I1, I2 and I3
    printed: Lambda/(mu*R0p); I1p; alpha1*I1p/k2; (alpha2*k2 + alpha1*theta)*I1p/(k2*k3)
    compute: endemic(S); endemic(I1); endemic(I2); endemic(I3)
    when: R0p > 1
    over: values
  - place: Theorem 3.4
    about: The endemic value of R
    printed: I1p/mu*(alpha1 + alpha1*gamma2/k2 + (alpha2*k2 + alpha1*theta)/(k2*k3))
    compute: endemic(R)
    when: R0p > 1
    over: values
    note: The first term needs gamma1 in place of alpha1, and the last lacks the factor gamma3.
  - place: Theorem 3.5
    about: The function (11) falls at least as fast as the proof says
    holds: rate(V) <= k3*(rho*I2 + I3)*(R0p - 1)
    over: values
  - place: Table 2
    about: The formulas for the indices of beta, Lambda, the gammas, the deltas, rho and alpha2
    printed: >-
      1; 1; -gamma1/k1; -gamma2*alpha1*c/(D*k2); -gamma3*(alpha1*theta + alpha2*k2)/(D*k3);
      -delta1*alpha1*c/(D*k2); -delta2*(alpha1*theta + alpha2*k2)/(D*k3); alpha1*rho*k3/D;
      alpha2*(alpha1*(delta1 + gamma2 + mu) + (gamma1 + mu)*k2 - alpha1*rho*k3)/(D*k1)
    compute: >-
      index(beta); index(Lambda); index(gamma1); index(gamma2); index(gamma3);
      index(delta1); index(delta2); index(rho); index(alpha2)
    over: values
  - place: Table 2
    about: The formula for the index of theta
    printed: alpha1*theta*(delta1 + alpha2 + mu - rho*k3)/(D*k2)
    compute: index(theta)
    over: values
    note: It has alpha2 where gamma2 belongs, which changes the sign.
  - place: Table 2
    about: The formula for the index of alpha1
    printed: alpha1*(theta*(gamma1 + mu) + rho*k3*(alpha2 + gamma1 + mu) - alpha2*(gamma2 + mu))/(D*k1)
    compute: index(alpha1)
    over: values
    note: The last bracket of the numerator lacks delta1. The effect is small.
  - {place: Table 3, about: Indices of beta and Lambda, printed: 1; 1, compute: index(beta); index(Lambda)}
  - {place: Table 3, about: Index of gamma1, printed: -0.7825, compute: index(gamma1)}
  - {place: Table 3, about: Index of gamma2, printed: -0.9786, compute: index(gamma2), note: The decimal point is one place out.}
  - {place: Table 3, about: Index of gamma3, printed: -0.1036, compute: index(gamma3), note: The formula in Table 2 is right.}
  - {place: Table 3, about: Indices of delta1 and delta2, printed: -0.0170; -0.2738, compute: index(delta1); index(delta2)}
  - {place: Table 3, about: Index of rho, printed: 0.1071, compute: index(rho), note: About 5% too large.}
  - {place: Table 3, about: Index of theta, printed: -0.0351, compute: index(theta), note: It follows the slip in Table 2.}
  - {place: Table 3, about: Index of alpha1, printed: 0.8333, compute: index(alpha1), note: About 5% too large.}
  - {place: Table 3, about: Index of alpha2, printed: 0.0446, compute: index(alpha2), note: About 5% too large.}
  - place: Theorem 3.6
    about: The optimality conditions have one solution (number found for prevention)
    holds: optima(prevention) <= 1
    over: values
    note: The proof gives necessary conditions only. The problem is not convex, so they need not single out the best schedule.
  - place: Theorem 3.6, proof
    about: The adjoint system
    printed: >-
      beta*(1 - u1)*(rho*I2 + I3)*(lambda_S - lambda_I1) + mu*lambda_S;
      -l + (k1 + u2)*lambda_I1 - alpha1*lambda_I2 - alpha2*lambda_I3 - (gamma1 + u2)*lambda_R;
      -m + beta*rho*S*(1 - u1)*(lambda_S - lambda_I1) + k2*lambda_I2 - theta*lambda_I3 - gamma2*lambda_R;
      -n + beta*S*(1 - u1)*(lambda_S - lambda_I1) + k3*lambda_I3 - gamma3*lambda_R;
      mu*lambda_R
    compute: adjoint(S); adjoint(I1); adjoint(I2); adjoint(I3); adjoint(R)
    over: values and controls
  - place: Theorem 3.6, proof
    about: The control laws, before their bounds
    printed: beta*S*(rho*I2 + I3)*(lambda_I1 - lambda_S)/(2*n1); (lambda_I1 - lambda_R)*I1/(2*n2)
    compute: law(u1); law(u2)
    over: values and controls
  - place: Section 3.8
    about: The initial state lies in the region of Theorem 3.1
    holds: N <= Lambda/mu
    note: The simulations start outside the region that the stability theorem covers.
  - place: Section 3.8
    about: Prevention lowers the number of infections, in per cent
    printed: about 20
    compute: 100*(1 - total((1 - u1)*S*(rho*I2 + I3), prevention)/total(S*(rho*I2 + I3), none))
  - place: Section 3.8
    about: Prevention lowers the peak of latent TB, in per cent
    printed: about 50
    compute: 100*(1 - peak(I1, prevention)/peak(I1, none))
  - place: Section 3.8
    about: Early treatment lowers the peak of latent TB, in per cent
    printed: about 50
    compute: 100*(1 - peak(I1, early treatment)/peak(I1, none))
  - place: Section 3.8
    about: Early treatment multiplies the recovered at the end by
    printed: about 3
    compute: final(R, early treatment)/final(R, none)
