authors: Ogunyale et al.
citation: >-
  A. O. Ogunyale, A. L. Ijaola and A. C. Loyinmi, "Modelling the impact of control measures on tuberculosis
  transmission"
model: ogunyale

sources:
  - {names: [a, b, gamma, beta, Lambda, q, delta, mu, r], origin: printed, note: Table 3}
  - {names: [S, E, I1, I2, T, R], origin: printed, note: the section on numerical simulation}
  - {names: [K1, K2, K3, K4], origin: printed, note: range from the text above (44)}
  - {names: [sigma], origin: assumed, note: the paper does not define it; this value gives back system (1)}
  - {names: [horizon, eta, rho, M1, M2, M3, W1, W2, W3, W4], origin: assumed, note: the paper gives no value}

strategies:
  - {name: K1, description: awareness, optimize: [K1]}
  - {name: K2, description: examination, optimize: [K2]}
  - {name: K3, description: providing treatment, optimize: [K3]}
  - {name: K4, description: diagnosis with treatment, optimize: [K4]}
  - {name: all, description: all four controls, optimize: [K1, K2, K3, K4]}

scenarios:
  - {name: between thresholds, description: each partial number is below 1 and their sum above, set: {beta: 0.045}}
  - {name: below threshold, description: transmission low enough for R0 < 1, set: {beta: 0.03}}

# System (1) has no sigma, so the claims about it hold sigma at 1.
let:
  N: S + E + I1 + I2 + T + R
  S0: Lambda/mu
  k1: r + delta + mu
  k2: q + delta + mu
  Rsym: a*gamma*beta*S0/((gamma + mu)*k1)
  Rasym: b*gamma*beta*S0/((gamma + mu)*k2)
  force: beta*sigma*(I1 + I2)
  G: S - S0 - S0*log(S/S0) + E + I1 + I2 + T + R
  exits: gamma*(a*lambda_I1 + b*lambda_I2 + (1 - a - b)*lambda_R)

claims:
  - place: Theorem 1, proof
    about: The size of the derivative of B1 by S
    printed: beta*S*(I1 + I2) + mu
    compute: abs(jacobian(S, S))
    set: &system1 {sigma: 1}
    over: values
    note: It keeps a factor S. The derivative is bounded in the region either way.
  - {place: (3), about: The balance of the population, printed: Lambda - mu*N - delta*(I1 + I2 + T), compute: rate(N), over: values}
  - {place: Theorem 2, about: Solutions stay non-negative (compartments that fail), holds: leaks <= 0}
  - {place: (5), about: The disease-free state, printed: S0, compute: free(S), over: values}
  - {place: "(6), (15)", about: The formula for R0, printed: Rsym + Rasym, compute: R0, set: *system1, over: values}
  - place: (8)
    about: The Jacobian's entry for S by R
    printed: 0
    compute: free(jacobian(S, R))
    over: values
    note: The loss of immunity is missing. The eigenvalues do not depend on it.
  - place: (9)-(11)
    about: The three values are eigenvalues at the disease-free state
    printed: 0; 0; 0
    compute: free(distance(-mu)); free(distance(-rho - mu)); free(distance(-eta - delta - mu))
    over: values
  - place: (12)
    about: The value -(gamma + mu) is an eigenvalue at the disease-free state
    printed: 0
    compute: free(distance(-gamma - mu))
    set: *system1
    over: values
    note: Computed is the distance to the nearest eigenvalue. Row operations do not preserve eigenvalues.
  - place: (13), (14)
    about: The leading eigenvalue at the disease-free state
    printed: max(k1*(Rsym - 1), k2*(Rasym - 1))
    compute: free(growth)
    set: *system1
    over: values
    note: These are diagonal entries after row operations, which do not preserve eigenvalues.
  - place: (17), (19)
    about: The disease-free state is stable when each partial number is below 1
    holds: free(growth) < 0
    when: Rsym < 1; Rasym < 1
    set: {beta: 0.045, sigma: 1}
    over: values
    note: It is their sum that must be below 1.
  - place: Above (20)
    about: The disease-free state is stable when R0 < 1
    holds: free(growth) < 0
    when: R0 < 1
    set: {beta: 0.03, sigma: 1}
    over: values
  - place: (20)
    about: The function G is never negative
    holds: S - S0 - S0*log(S0/S) + E + I1 + I2 + T + R >= 0
    over: values
    note: The logarithm is upside down. The derivative (21) belongs to log(S/S0).
  - place: (21)
    about: With that mended, G never rises when R0 < 1
    holds: rate(G) <= 0
    when: R0 < 1
    set: {beta: 0.03, sigma: 1}
    over: values
    note: The proof assumes X < Y. Equal weights on the infected classes do not give it; other weights do.
  - place: Above (24)
    about: The endemic state has the form (S*, 0, 0, 0, 0, 0)
    printed: 0
    compute: endemic(E + I1 + I2 + T + R)
    set: *system1
    over: values
    note: That is the form of the disease-free state.
  - place: (25)
    about: The endemic value of S
    printed: endemic((Lambda + rho*R)/(beta*S*(I1 + I2) + mu))
    compute: endemic(S)
    when: R0 > 1
    set: *system1
    over: values
    note: The denominator keeps a factor S.
  - place: (26)-(30)
    about: The other endemic values
    printed: >-
      endemic(beta*S*(I1 + I2)/(gamma + mu)); endemic(a*gamma*E/k1); endemic(b*gamma*E/k2);
      endemic((r*I1 + q*I2)/(eta + delta + mu)); endemic((gamma*(1 - a - b)*E + eta*T)/(rho + mu))
    compute: endemic(E); endemic(I1); endemic(I2); endemic(T); endemic(R)
    when: R0 > 1
    set: *system1
    over: values
  - place: Below Table 3
    about: The value of R0
    printed: 1.88
    compute: R0
    set: *system1
    note: The paper's own formula with Table 3 gives the computed value.
  - {place: Table 4, about: Index of a, printed: 2.953, compute: index(a), note: The indices of a and b must add up to 1.}
  - {place: Table 4, about: Index of b, printed: 1.3889, compute: index(b), note: The indices of a and b must add up to 1.}
  - {place: Table 4, about: Index of gamma, printed: 1, compute: index(gamma), note: The rate is in the denominator of R0 too.}
  - {place: Table 4, about: Indices of beta and Lambda, printed: 1; 1, compute: index(beta); index(Lambda)}
  - {place: Table 4, about: Index of q, printed: 8.215, compute: index(q), note: Faster treatment lowers R0.}
  - {place: Table 4, about: Index of delta, printed: -0.2819, compute: index(delta)}
  - {place: Table 4, about: Index of mu, printed: -0.00000000142, compute: index(mu), note: It is the largest index of all.}
  - {place: Table 4, about: Index of r, printed: -0.38703, compute: index(r)}
  - place: (43)
    about: The equation for T under control
    printed: r*I1 + K3*I1 + q*I2 + K3*I1 - (eta + delta + mu + K4)*T
    compute: rate(T)
    over: values and controls
    note: It has K3*I1 twice where (48) and (51) have K3*I1 + K3*I2.
  - place: Below (44)
    about: The initial value of T
    printed: 0
    compute: T
    note: The section on numerical simulation starts T elsewhere, and the model follows it.
  - place: (52)
    about: The adjoint equation of S
    printed: lambda_S*(force*(1 - K1) - mu) - lambda_E*force*(1 - K1)
    compute: adjoint(S)
    over: values and controls
    note: The death rate has the wrong sign.
  - place: (53), (54)
    about: The adjoint equations of E and I1
    printed: >-
      -M1 + lambda_E*(gamma*(1 - K2) + mu) - (1 - K2)*exits;
      -M2 + (lambda_S - lambda_E)*beta*sigma*(1 - K1)*S + lambda_I1*(k1 + K3) - lambda_T*(r + K3)
    compute: adjoint(E); adjoint(I1)
    over: values and controls
  - place: (55)
    about: The adjoint equation of I2
    printed: -M3 + (lambda_S - lambda_E)*beta*sigma*(1 - K1)*S + lambda_I2*(k2*I2 + K3) - lambda_T*(q + K3)
    compute: adjoint(I2)
    over: values and controls
    note: One term keeps a factor I2.
  - place: (56)
    about: The adjoint equation of T
    printed: lambda_T*(eta + delta + mu - K4) - lambda_R*(K4 + eta)
    compute: adjoint(T)
    over: values and controls
    note: The first K4 has the wrong sign.
  - place: (57)
    about: The adjoint equation of R
    printed: -lambda_S*rho*(1 - K1) + lambda_R*(-rho*(1 - K1) - mu)
    compute: adjoint(R)
    over: values and controls
    note: A bracket closes early, so the second term has the wrong sign.
  - place: (59)-(62)
    about: The control laws, before their bounds
    printed: >-
      (lambda_S*(rho*R - force*S) + lambda_E*force*S - lambda_R*rho*R)/W1; (exits - gamma*lambda_E)*E/W2;
      (lambda_I1*I1 + lambda_I2*I2 - lambda_T*(I1 + I2))/W3; (lambda_T - lambda_R)*T/W4
    compute: law(K1); law(K2); law(K3); law(K4)
    over: values and controls
  - place: (63)
    about: The equation for I2
    printed: b*gamma*E - k1*I2
    compute: rate(I2)
    over: values
    note: It has r where (1) has q.
  - place: (65)
    about: Euler's step for R, with h = 0.0001
    printed: T + 0.0001*(gamma*(1 - a - b)*E + eta*T - (rho + mu)*R)
    compute: R + 0.0001*rate(R)
    over: values
    note: The step starts from T instead of R.
  - place: Numerical simulation
    about: The initial state lies in the region of Theorem 2
    holds: N <= S0
    note: The simulations start far outside the region that the theorems cover.
  - place: Figures 4-7
    about: The controls lower E, I1, I2 and T at the end
    holds: >-
      final(E, all) < final(E, none); final(I1, all) < final(I1, none);
      final(I2, all) < final(I2, none); final(T, all) < final(T, none)
  - place: Figure 8
    about: The controls raise R at the end
    holds: final(R, all) > final(R, none)
