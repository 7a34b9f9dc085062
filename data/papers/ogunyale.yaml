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
    kind: misprint
    note: It keeps a factor S. The derivative is bounded in the region either way.
  - place: Theorem 1, proof
    about: The sizes of the other derivatives that are not zero
    printed: >-
      beta*S; beta*S; rho; beta*(I1 + I2); gamma + mu; beta*S; beta*S; a*gamma; k1; b*gamma; k2; r; q; delta + mu +
      eta; gamma*(1 - a - b); eta; rho + mu
    compute: >-
      -jacobian(S, I1); -jacobian(S, I2); jacobian(S, R); jacobian(E, S); -jacobian(E, E); jacobian(E, I1);
      jacobian(E, I2); jacobian(I1, E); -jacobian(I1, I1); jacobian(I2, E); -jacobian(I2, I2); jacobian(T, I1);
      jacobian(T, I2); -jacobian(T, T); jacobian(R, E); jacobian(R, T); -jacobian(R, R)
    set: *system1
    over: values
  - place: Theorem 1
    about: The derivatives that vary are bounded in the region, which makes the solution unique
    holds: >-
      abs(jacobian(S, S)) <= beta*S0 + mu; abs(jacobian(E, S)) <= beta*S0; max(abs(jacobian(S, I1)), abs(jacobian(S,
      I2))) <= beta*S0; max(abs(jacobian(E, I1)), abs(jacobian(E, I2))) <= beta*S0
    set: *system1
    over: values
  - {place: (3), about: The balance of the population, printed: Lambda - mu*N - delta*(I1 + I2 + T), compute: rate(N), over: values}
  - {place: Theorem 2, about: Solutions stay non-negative (compartments that fail), holds: leaks <= 0}
  - {place: (5), about: The disease-free state, printed: S0, compute: free(S), over: values}
  - {place: "(6), (15)", about: The formula for R0, printed: Rsym + Rasym, compute: R0, set: *system1, over: values}
  - place: (8)
    about: The Jacobian's entry for S by R
    printed: 0
    compute: free(jacobian(S, R))
    over: values
    kind: misprint
    note: The loss of immunity is missing. The eigenvalues do not depend on it.
  - place: (9)-(11)
    about: The three values are eigenvalues at the disease-free state
    printed: 0; 0; 0
    compute: free(distance(-mu)); free(distance(-rho - mu)); free(distance(-eta - delta - mu))
    over: values
  - place: (12)-(14)
    about: The other three eigenvalues at the disease-free state, here the leading one
    printed: max(-gamma - mu, max(k1*(Rsym - 1), k2*(Rasym - 1)))
    compute: free(growth)
    set: *system1
    over: values
    kind: proof
    note: >-
      They are diagonal entries after row operations, which do not preserve eigenvalues. The paper's threshold, R0 =
      1, is right.
  - place: Above (20)
    about: The disease-free state is globally stable when R0 < 1 (distance from it in the long run)
    holds: eventual(abs(S - S0) + N - S) < 0.001
    when: R0 < 1
    set: {beta: 0.03, sigma: 1}
    over: values
  - place: (20)
    about: The function G is never negative
    holds: S - S0 - S0*log(S0/S) + E + I1 + I2 + T + R >= 0
    over: values
    kind: misprint
    note: The logarithm is upside down. The derivative (21) belongs to log(S/S0).
  - place: Below (23)
    about: Does the proof's condition X < Y, that G falls, hold throughout the region when R0 < 1?
    holds: rate(G) <= 0
    when: R0 < 1
    set: {beta: 0.03, sigma: 1}
    over: values
    kind: observation
    remark: >-
      The proof states this condition and the theorem does not. With other weights on the infected classes none is
      needed.
  - place: Above (24)
    about: The endemic state has the form (S*, 0, 0, 0, 0, 0)
    printed: 0
    compute: endemic(E + I1 + I2 + T + R)
    set: *system1
    over: values
    kind: misprint
    note: That is the form of the disease-free state. The equations (24) that follow are right.
  - place: (25)
    about: The endemic value of S
    printed: endemic((Lambda + rho*R)/(beta*S*(I1 + I2) + mu))
    compute: endemic(S)
    when: R0 > 1
    set: *system1
    over: values
    kind: misprint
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
    kind: result
    note: The paper's own formula with Table 3 gives the computed value. Both are above 1.
  - place: Table 4
    about: Index of a
    printed: 2.953
    compute: index(a)
    kind: result
    note: The indices of a and b must add up to 1.
  - place: Table 4
    about: Index of b
    printed: 1.3889
    compute: index(b)
    kind: result
    note: The indices of a and b must add up to 1.
  - place: Table 4
    about: Index of gamma
    printed: 1
    compute: index(gamma)
    kind: result
    note: The rate is in the denominator of R0 too.
  - {place: Table 4, about: Indices of beta and Lambda, printed: 1; 1, compute: index(beta); index(Lambda)}
  - place: Table 4
    about: Index of q
    printed: 8.215
    compute: index(q)
    kind: result
    note: Faster treatment lowers R0.
  - {place: Table 4, about: Index of delta, printed: -0.2819, compute: index(delta)}
  - place: Table 4
    about: Index of mu
    printed: -0.00000000142
    compute: index(mu)
    kind: result
    note: It is the largest index of all.
  - {place: Table 4, about: Index of r, printed: -0.38703, compute: index(r)}
  - place: (43)
    about: The equation for T under control
    printed: r*I1 + K3*I1 + q*I2 + K3*I1 - (eta + delta + mu + K4)*T
    compute: rate(T)
    over: values and controls
    kind: transcription
    note: It has K3*I1 twice where (48) and (51) have K3*I1 + K3*I2.
  - place: Below (44)
    about: The initial value of T
    printed: 0
    compute: T
    kind: transcription
    note: The conditions before it have > where this has =. The numerical simulation starts T at the computed value.
  - place: Theorem 2 on control
    about: An optimal control exists (bounded states, a convex cost, equations linear in the controls)
    holds: rate(N) <= Lambda - mu*N; convexity > 0; nonlinearity <= 0
    over: values and controls
  - place: (52)
    about: The adjoint equation of S
    printed: lambda_S*(force*(1 - K1) - mu) - lambda_E*force*(1 - K1)
    compute: adjoint(S)
    over: values and controls
    kind: misprint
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
    kind: misprint
    note: One term keeps a factor I2.
  - place: (56)
    about: The adjoint equation of T
    printed: lambda_T*(eta + delta + mu - K4) - lambda_R*(K4 + eta)
    compute: adjoint(T)
    over: values and controls
    kind: transcription
    note: The first K4 has the wrong sign. The line above has the right one.
  - place: (57)
    about: The adjoint equation of R
    printed: -lambda_S*rho*(1 - K1) + lambda_R*(-rho*(1 - K1) - mu)
    compute: adjoint(R)
    over: values and controls
    kind: transcription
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
    kind: misprint
    note: It has r where (2), (43) and (51) have q. So do (64) and (65).
  - place: (65)
    about: Euler's step for R, with h = 0.0001
    printed: T + 0.0001*(gamma*(1 - a - b)*E + eta*T - (rho + mu)*R)
    compute: R + 0.0001*rate(R)
    over: values
    kind: transcription
    note: The step starts from T instead of R. (64) has it right.
  - place: Numerical simulation
    about: Does the initial state lie in the region of Theorem 2?
    holds: N <= S0
    kind: observation
    remark: The paper does not claim so. Solutions from outside approach the region.
  - place: Figures 4-7
    about: The controls lower E, I1, I2 and T (compared at the horizon)
    holds: >-
      final(E, all) < final(E, none); final(I1, all) < final(I1, none);
      final(I2, all) < final(I2, none); final(T, all) < final(T, none)
  - place: Figure 8
    about: The controls raise R (compared at the horizon)
    holds: final(R, all) > final(R, none)
