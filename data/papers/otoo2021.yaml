authors: Otoo et al.
citation: >-
  D. Otoo, S. Osman, S. A. Poku and E. K. Donkoh, "A deterministic model for the transmission dynamics of
  tuberculosis (TB) with optimal control", Commun. Math. Biol. Neurosci. 2021:56, doi:10.28919/cmbn/5734
model: otoo2021
controlled: otoo2021-control
misprinted: otoo2021-printed

sources:
  - {names: [Lambda, alpha, beta, gamma, sigma, mu, theta, rho, delta, kappa, tau], origin: printed, note: Table 3}
  - {names: [horizon], origin: printed, note: section 5}
  - {names: [u1, u2, u3], origin: printed, note: range from section 4}
  - {names: [M, S, V, E, I, R1, R, a1, a2, w1, w2, w3], origin: assumed, note: the paper gives no value}

strategies:
  - {name: Strategy 1, description: "vaccination, treatment and education", optimize: [u1, u2, u3]}
  - {name: Strategy 2, description: treatment and education, optimize: [u2, u3]}
  - {name: Strategy 3, description: vaccination and treatment, optimize: [u1, u2]}

scenarios:
  - {name: no imported cases, description: every immigrant is susceptible, set: {alpha: 1}}
  - {name: below threshold, description: no imported cases and R0 < 1, set: {alpha: 1, beta: 0.03}}
  - {name: high transmission, description: the paper's formula for R0 is above 1, set: &high {beta: 0.5}}

let:
  N: S + V + E + I + R1 + R
  kI: tau + mu + delta
  kG: gamma + mu + delta
  arrivals: Lambda + alpha*M
  S0: arrivals/(gamma + mu)
  R0p: beta*rho*S0/((rho + mu)*kI)
  D: >-
    (kG/(rho*(rho + mu)) + rho/((rho + mu)*kG) + rho*gamma^2/((rho + mu)*kG*(kappa + mu)^2))*E
    + (1/kG + gamma^2/(kG*(kappa + mu)^2))*I + gamma/(kappa + mu)^2*R1
  top: arrivals*(sigma + mu)*(kappa + mu) + kappa*sigma*tau*I
  bottom: (sigma + mu)*(theta + mu)*(gamma + mu + beta*I) - sigma*theta*gamma
  A: kappa*sigma*tau*rho*beta*(theta + mu)
  B: beta*(sigma + mu)*(kappa + mu)*(rho*(theta + mu)*arrivals + (rho + mu)*kI*(theta + mu) + (rho + mu)*(1 - alpha)*M)
  C: (rho + mu)*(kappa + mu)*(theta*gamma*sigma - (sigma + mu)*(theta + mu)*(gamma + mu))*(kI - (1 - alpha)*M)
  away: >-
    abs(S - endemic(S)) + abs(V - endemic(V)) + abs(E - endemic(E)) + abs(I - endemic(I)) + abs(R1 - endemic(R1))
    + abs(R - endemic(R))
  Q: >-
    N - endemic(N) - endemic(S)*log(S/endemic(S)) - endemic(V)*log(V/endemic(V)) - endemic(E)*log(E/endemic(E))
    - endemic(I)*log(I/endemic(I)) - endemic(R1)*log(R1/endemic(R1)) - endemic(R)*log(R/endemic(R))

claims:
  - place: (2)
    about: The total population
    printed: S + V + E + I + R1 + R1
    compute: N
    over: values
    kind: transcription
    note: It has R1 twice. The proof of Theorem 2 has the right sum.
  - {place: Theorem 1, about: Solutions of (1) stay non-negative (compartments that fail), holds: leaks <= 0}
  - {place: "Theorem 2, proof", about: The balance of the population, printed: Lambda + M - mu*N - delta*I, compute: rate(N), over: values}
  - place: (4)
    about: No solution crosses the edge of the region outwards
    holds: given(S, (Lambda + M - delta*I)/mu - (N - S), rate(mu*N + delta*I)) <= 0
    when: N - S < (Lambda + M - delta*I)/mu
    over: values
    kind: proof
    note: >-
      The proof treats I as a constant. Solutions are bounded all the same, since the region N <= (Lambda + M)/mu is
      invariant.
  - place: Table 3
    about: Can a disease-free state exist at the table's alpha? (rate of entry to an empty I)
    holds: given(E, 0, given(I, 0, rate(I))) <= 0
    kind: observation
    remark: >-
      Table 3 has alpha = 0.9, so for any M > 0 infectious immigrants keep arriving. The paper sets alpha = 1 at the
      disease-free state, below (19), and so do our rows on it.
  - place: (5)
    about: The disease-free value of S
    printed: S0
    compute: free(S)
    set: &closed {alpha: 1}
    over: values
    kind: result
    note: >-
      It sets R to 0, but the vaccinated pass through R and back to S. The ratio of the two values does not depend on
      M.
  - place: (7)
    about: The entry of G for R1 by I
    printed: -gamma
    compute: -jacobian(R1, I)
    over: values
    kind: misprint
    note: It has gamma where tau belongs. R0 does not depend on this entry.
  - place: (10)
    about: The formula for R0 in terms of S
    printed: free(beta*rho*S/((rho + mu)*kI))
    compute: R0
    set: *closed
    over: values
  - place: (11)
    about: The formula for R0
    printed: R0p
    compute: R0
    set: *closed
    over: values
    kind: repeat
    note: It inherits S from (5). The two values lie on different sides of 1 for M between 1.7 and 33.
  - place: Above (15)
    about: The cubic's coefficient of lambda
    printed: (theta + mu)*(sigma + mu)*(gamma + mu)*(theta + sigma + 2*mu)
    compute: jacobian(V, V)*jacobian(R, R) + given(I, 0, jacobian(S, S))*(jacobian(V, V) + jacobian(R, R))
    over: values
    kind: transcription
    note: A plus sign is missing between the second and third brackets.
  - place: Theorems 3, 4
    about: The disease-free state is stable when (11) is below 1
    holds: free(growth) < 0
    when: R0p < 1
    set: *closed
    over: values
    kind: repeat
    note: They inherit (5) and (11). Local stability holds with the R0 of the true disease-free state.
  - place: Below (20)
    about: The derivative of D where S has its value from (5)
    printed: (R0p - 1)*(kG/rho*E + I + gamma/(kappa + mu)*R1)
    compute: given(S, S0, rate(D))
    set: *closed
    over: values
    kind: proof
    note: The weights come from a right eigenvector, where the method needs a left one, and have gamma for tau.
  - place: (21)
    about: The endemic values, given I*
    printed: >-
      endemic((theta + mu)*top/((kappa + mu)*bottom)); endemic(gamma*top/((kappa + mu)*bottom));
      endemic(beta*(theta + mu)*top*I/((rho + mu)*(kappa + mu)*bottom)); endemic(tau*I/(kappa + mu));
      endemic((kappa*tau*I + theta*gamma*top/bottom)/((sigma + mu)*(kappa + mu)))
    compute: endemic(S); endemic(V); endemic(E); endemic(R1); endemic(R)
    over: values
  - place: Below (21)
    about: I* is the root of the printed quadratic
    printed: (-B + sqrt(B^2 - 4*A*C))/(2*A)
    compute: endemic(I)
    over: values
    kind: result
    note: The coefficients do not follow from (21) and the equation for I.
  - place: (22)
    about: The Jacobian's entries M31 and M34
    printed: endemic(-beta*I); endemic(-beta*S)
    compute: endemic(jacobian(E, S)); endemic(jacobian(E, I))
    over: values
    kind: misprint
    note: Both have the wrong sign.
  - place: Theorem 6, proof
    about: The Jacobian is diagonally dominant by columns, here the column of I
    holds: endemic(abs(jacobian(I, I))) > endemic(abs(jacobian(S, I)) + abs(jacobian(E, I)) + abs(jacobian(R1, I)))
    when: R0p > 1
    set: *high
    over: values
    kind: proof
    note: >-
      Gershgorin's discs reach into the right half-plane, so they do not decide stability. The theorem's conclusion
      holds at every point tried.
  - place: Theorem 6, proof
    about: Does Table 3 meet the condition on the row of V, theta + mu > gamma?
    holds: abs(jacobian(V, V)) > abs(jacobian(V, S))
    kind: observation
    remark: The condition is sufficient only, and the paper does not claim it for these values.
  - place: Theorem 6
    about: The endemic state is stable when (11) is above 1
    holds: endemic(growth) < 0
    when: R0p > 1
    set: *high
    over: values
  - place: (24)
    about: The term of Q in S is never negative
    holds: S - endemic(S) - endemic(S)*log(endemic(S)/S) >= 0
    over: values
    kind: misprint
    note: The logarithms are upside down. The derivative (25) belongs to log(S/S*).
  - place: Theorem 7
    about: The endemic state is globally stable when (11) is above 1 (distance from it in the long run)
    holds: eventual(away) < 0.01
    when: R0p > 1
    set: *high
    over: values
  - place: Theorem 7, proof
    about: Does its condition Z < Y, that Q falls, hold at this state of the region (4)?
    holds: rate(Q) <= 0
    when: R0p > 1; mu*N + delta*I <= Lambda + M
    set: {beta: 0.5, S: 2, V: 30, E: 250, I: 50, R1: 15, R: 10}
    kind: observation
    remark: The proof states this condition and the theorem does not, so the proof covers less than the theorem.
  - place: (28)
    about: The equation for I matches the Hamiltonian (31)
    printed: (1 - u3)*rho*E + (1 - alpha)*M - u2*tau*I - (delta + mu)*R
    compute: rate(I)
    model: controlled
    over: values and controls
    kind: transcription
    note: The last term has R where I belongs.
  - place: (28)
    about: The equation for R matches the Hamiltonian (31)
    printed: (1 - u2)*kappa*R1 - (1 - u1)*theta*V - (sigma + mu)*R
    compute: rate(R)
    model: controlled
    over: values and controls
    kind: transcription
    note: The term in V has the opposite sign.
  - place: (31)
    about: Does the controlled system keep the balance of the population of system (1)?
    printed: Lambda + M - mu*N - delta*I
    compute: rate(N)
    model: controlled
    over: values and controls
    kind: observation
    remark: It loses u1*theta*V people between V and R. The paper claims no balance for it.
  - place: (33)
    about: The adjoint equations of S, E and R
    printed: >-
      (lambda_S - lambda_V)*u1*gamma + (lambda_S - lambda_E)*beta*I + mu*lambda_S;
      (1 - u3)*(lambda_E - lambda_I)*rho + mu*lambda_E; (lambda_R - lambda_S)*sigma + mu*lambda_R
    compute: adjoint(S); adjoint(E); adjoint(R)
    model: controlled
    over: values and controls
  - place: (33)
    about: The adjoint equation of V
    printed: (lambda_V - lambda_R)*theta + u2*lambda_V + u1*theta*lambda_R
    compute: adjoint(V)
    model: controlled
    over: values and controls
    kind: transcription
    note: It has u2 where mu belongs.
  - place: (33)
    about: The adjoint equations of I and R1
    printed: >-
      (lambda_S - lambda_E)*beta*S + (lambda_I - lambda_R1)*u2*tau + (mu + delta)*lambda_I;
      (1 - u2)*(lambda_R1 - lambda_R)*kappa + mu*lambda_R1
    compute: adjoint(I); adjoint(R1)
    model: controlled
    over: values and controls
    kind: misprint
    note: >-
      The weights a1 and a2 are missing. Without them every control would be zero; the paper reports controls that
      act, so its computation presumably had them.
  - place: (36), (37)
    about: The control law for u1
    printed: ((lambda_V - lambda_S)*gamma*S + lambda_R*theta*V)/(2*w1)
    compute: law(u1)
    model: controlled
    over: values and controls
    kind: misprint
    note: >-
      The first two costates have changed places. The derivation above (36) and the proof of Theorem 8 have them
      right.
  - place: (37)
    about: The control laws for u2 and u3
    printed: ((lambda_I - lambda_R1)*tau*I + (lambda_R - lambda_R1)*kappa*R1)/(2*w2); (lambda_I - lambda_E)*rho*E/(2*w3)
    compute: law(u2); law(u3)
    model: controlled
    over: values and controls
  - place: Theorem 8, proof
    about: An optimal control exists (bounded states, a convex cost, equations linear in the controls)
    holds: rate(N) <= Lambda + M - mu*N; convexity > 0; nonlinearity <= 0
    model: controlled
    over: values and controls
  - place: Section 5
    about: Each strategy lowers I (compared at the horizon)
    holds: max(final(I, Strategy 1), max(final(I, Strategy 2), final(I, Strategy 3))) < final(I, none)
    model: controlled
  - place: Section 5
    about: Each strategy raises R (compared at the horizon)
    holds: min(final(R, Strategy 1), min(final(R, Strategy 2), final(R, Strategy 3))) > final(R, none)
    model: controlled
