authors: Sangotola et al.
citation: >-
  A. O. Sangotola, S. B. Adeyemo, O. A. Nuga, A. E. Adeniji and A. J. Adigun, "A tuberculosis model with three
  infected classes", J. Nig. Soc. Phys. Sci., 2024, doi:10.46481/jnsps.2024.1881
model: sangotola2024

sources:
  - {names: [Lambda, beta, mu, alpha1, alpha2, theta, gamma1, gamma2, gamma3, delta1, delta2], origin: printed, note: Table 1}
  - {names: [S, I1, I2, I3, R], origin: printed, note: section 3.8}
  - {names: [u1, u2], origin: printed, note: range from (18)}
  - {names: [u1_max], origin: printed, note: (18); section 3.8 reports about 90% effectiveness}
  - {names: [rho], origin: inferred, note: Table 1 gives a range; Table 3's index of delta2 fixes this value}
  - {names: [horizon, l, m, n, n1, n2], origin: assumed, note: the paper gives no value}

strategies:
  - {name: prevention, description: fewer infectious contacts, optimize: [u1]}
  - {name: early treatment, description: finding and treating latent TB, optimize: [u2]}
  - {name: both, description: prevention and early treatment, optimize: [u1, u2]}

scenarios:
  - {name: below threshold, description: transmission low enough for R0 < 1, set: {beta: 0.03}}
  - name: 90% effective
    description: prevention as in section 3.8, over a horizon that we fitted to its description
    set: &effective {u1_max: 0.9, horizon: 5}
  - {name: below the tie, description: prevention is just cheap enough to use beside treatment, set: {n1: 6.9}}
  - {name: above the tie, description: prevention is just too dear to use beside treatment, set: {n1: 7}}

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
    kind: misprint
    note: Deaths from TB can shrink it. The lower bound should be 0, as in the solution of (7).
  - {place: Theorem 3.2, about: Solutions stay non-negative (compartments that fail), holds: leaks <= 0}
  - place: Theorem 3.2, proof
    about: The lower bound on dS/dt
    holds: rate(S) >= -(beta*(rho*I2 + I3) - mu)*S
    over: values
    kind: misprint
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
    kind: misprint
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
    kind: result
    note: >-
      It has alpha2 where gamma2 belongs. For rho between 0.18 and 0.46 that changes the sign. The paper does say that
      theta can act either way.
  - place: Table 2
    about: The formula for the index of alpha1
    printed: alpha1*(theta*(gamma1 + mu) + rho*k3*(alpha2 + gamma1 + mu) - alpha2*(gamma2 + mu))/(D*k1)
    compute: index(alpha1)
    over: values
    kind: transcription
    note: The last bracket of the numerator lacks delta1. The effect is small.
  - {place: Table 3, about: Indices of beta and Lambda, printed: 1; 1, compute: index(beta); index(Lambda)}
  - {place: Table 3, about: Index of gamma1, printed: -0.7825, compute: index(gamma1)}
  - place: Table 3
    about: Index of gamma2
    printed: -0.9786
    compute: index(gamma2)
    kind: transcription
    note: A zero is missing after the decimal point. No rho in the paper's range gives the printed value.
  - place: Table 3
    about: Index of gamma3
    printed: -0.1036
    compute: index(gamma3)
    kind: result
    note: The formula in Table 2 is right. No rho in the paper's range gives the printed value.
  - place: Table 3
    about: Indices of delta1 and delta2
    printed: -0.0170; -0.2738
    compute: index(delta1); index(delta2)
    fitted: true
    remark: Our rho comes from the index of delta2, and that of delta1 hardly depends on rho.
  - place: Table 3
    about: Indices of rho, alpha1 and alpha2
    printed: 0.1071; 0.8333; 0.0446
    compute: index(rho); index(alpha1); index(alpha2)
    kind: misprint
    note: Each is about 5% too large, which changes no sign. No rho in the paper's range gives all three.
  - place: Table 3
    about: Index of theta
    printed: -0.0351
    compute: index(theta)
    kind: repeat
    note: It is the value of the formula in Table 2.
  - place: Section 3.7
    about: An optimal control exists (bounded states, a convex cost, equations linear in the controls)
    holds: rate(N) <= Lambda - mu*N; convexity > 0; nonlinearity <= 0
    over: values and controls
  - place: Theorem 3.6
    about: >-
      Does the best pair of controls found change gradually with the weights, as a unique one would? (fall in years of
      prevention as n1 goes from 6.9 to 7)
    holds: total(u1, below the tie) - total(u1, above the tie) < 1
    kind: observation
    remark: >-
      In between, two very different schedules tie. That is evidence against a unique optimal pair for every choice of
      weights, and the proof does not treat uniqueness. But neither schedule is proved optimal, and the paper's own
      weights are not given.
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
    about: Does the initial state lie in the region of Theorem 3.1?
    holds: N <= Lambda/mu
    kind: observation
    remark: The paper does not claim so. Its theorem is about solutions entering the region.
  - place: Section 3.8
    about: Prevention at 90% effectiveness lowers the number of infections, in per cent
    printed: about 20
    compute: 100*(1 - total((1 - u1)*S*(rho*I2 + I3), prevention)/total(S*(rho*I2 + I3), none))
    set: *effective
    fitted: true
  - place: Section 3.8
    about: Prevention at 90% effectiveness lowers the peak of latent TB, in per cent
    printed: about 50
    compute: 100*(1 - peak(I1, prevention)/peak(I1, none))
    set: *effective
    fitted: true
  - place: Section 3.8
    about: Early treatment lowers the peak of latent TB, in per cent
    printed: about 50
    compute: 100*(1 - peak(I1, early treatment)/peak(I1, none))
  - place: Section 3.8
    about: Early treatment multiplies the recovered at the end by
    printed: about 3
    compute: final(R, early treatment)/final(R, none)
