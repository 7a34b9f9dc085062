authors: Kamalia et al.
citation: >-
  P. Z. Kamalia, T. Ayumi, A. Y. Fathiyah and D. Aldila, "Global stability analysis and optimal control problem
  arise from tuberculosis transmission model with monitored treatment", Commun. Math. Biol. Neurosci. 2024:15,
  doi:10.28919/cmbn/8381
model: kamalia2024
misprinted: kamalia2024-printed

sources:
  - {names: [beta, epsilon], origin: printed, note: section 4.3}
  - {names: [mu], origin: printed, note: section 4.3; Table 1 has another value}
  - {names: [gamma0, gamma1], origin: printed, note: section 4.3; Table 1 swaps the two}
  - {names: [s, e, i, omega_u], origin: printed, note: section 4.3.3}
  - {names: [horizon], origin: printed, note: section 4.3.3; the unit is read from the form of mu}
  - {names: [u], origin: printed, note: range from Table 1}
  - {names: [r], origin: inferred, note: the four fractions add up to 1}
  - {names: [omega1, omega2], origin: assumed, note: the paper gives no value}

strategies:
  - {name: optimal, description: the optimal schedule, optimize: [u]}
  - {name: a quarter, description: a quarter of patients monitored throughout, hold: {u: 0.25}}
  - {name: half, description: half of patients monitored throughout, hold: {u: 0.5}}
  - {name: everyone, description: every patient monitored throughout, hold: {u: 1}}

scenarios:
  - {name: endemic prevention, description: TB has just arrived, set: {s: 0.99, e: 0.005, i: 0.005}}
  - {name: endemic control, description: TB is already widespread}
  - {name: low risk, description: half the transmission rate, set: {beta: 0.1284}}
  - {name: high risk, description: the full transmission rate}
  - {name: cheap control, description: monitoring costs little}
  - {name: expensive control, description: monitoring costs five times as much, set: {omega_u: 0.5}}
  - {name: good treatment, description: monitored patients recover twice as fast, set: {gamma1: 0.832}}
  - {name: medium treatment, description: the base recovery rate under monitoring}

let:
  g: mu + gamma1*u + gamma0*(1 - u)
  R0p: epsilon*beta/((mu + epsilon)*g)
  Rtp: R0p*s
  s1: endemic(s)
  e1: endemic(e)
  i1: endemic(i)
  a1: 2*mu + g + epsilon + beta*i
  a2: (mu + epsilon)*g - epsilon*beta*s + (mu + g + epsilon)*(mu + beta*i)
  a3: (mu + beta*i)*((mu + epsilon)*g - epsilon*beta*s) + epsilon*beta^2*s*i
  V10: epsilon/(mu + epsilon)*e + i
  V13: s - s1 - s1*log(s/s1) + e - e1 - e1*log(e/e1) + (mu + epsilon)/epsilon*(i - i1 - i1*log(i/i1))

# Three statements are left out because they could not fail. At low risk Rt is below 1 under any control, and for
# any weights a lower price or a better treatment lowers the optimal cost.
claims:
  - place: Table 1
    about: Is the table's death rate the one used in section 4.3?
    printed: 0.012
    compute: mu
    kind: observation
    remark: The table cites the literature, and section 4.3 declares its own values. Those give the paper's R0.
  - place: Table 1
    about: The recovery rate with monitoring is the one used in section 4.3
    printed: 0.104
    compute: gamma1
    kind: misprint
    note: The table swaps gamma0 and gamma1; the text says that monitored patients recover faster.
  - place: Theorem 1
    about: Solutions of (2) stay non-negative (compartments that fail)
    holds: leaks <= 0
  - place: (3)
    about: The balance of the total, which keeps it at 1
    printed: mu*(1 - s - e - i - r)
    compute: rate(s + e + i + r)
    over: values and controls
  - place: (5)
    about: The disease-free state
    printed: 1; 0; 0
    compute: free(s); free(e); free(i)
    over: values and controls
  - place: (6)
    about: The formula for R0
    printed: R0p
    compute: R0
    over: values and controls
  - place: (7)
    about: The endemic state
    printed: 1/R0p; mu*(R0p - 1)/(R0p*(mu + epsilon)); mu*(R0p - 1)/beta
    compute: endemic(s); endemic(e); endemic(i)
    when: R0p > 1
    over: values and controls
  - place: (9)
    about: The characteristic polynomial at the disease-free state
    printed: mu + g + epsilon; (mu + epsilon)*g - epsilon*beta
    compute: free(coefficient(1, -mu, -mu)); free(coefficient(2, -mu, -mu))
    over: values and controls
  - place: Theorem 4
    about: The disease-free state is stable exactly when R0 < 1 (leading eigenvalue times R0 - 1)
    holds: free(growth)*(R0p - 1) > 0
    over: values and controls
  - place: Theorem 5
    about: The function (10) never rises when R0 < 1
    holds: rate(V10) <= 0
    when: R0p < 1
    set: {u: 0.6}
    over: values
  - place: (12)
    about: The characteristic polynomial at the endemic state
    printed: endemic(a1); endemic(a2); endemic(a3)
    compute: endemic(coefficient(1, -mu)); endemic(coefficient(2, -mu)); endemic(coefficient(3, -mu))
    when: R0p > 1
    over: values and controls
  - place: Theorem 6, proof
    about: The second Hurwitz determinant is a1*a2
    printed: endemic(a1*a2)
    compute: endemic(coefficient(1, -mu)*coefficient(2, -mu) - coefficient(3, -mu))
    when: R0p > 1
    over: values
    kind: misprint
    note: The matrix H2 has 0 where a3 belongs. The theorem stands, since H3 holds the full condition.
  - place: Theorem 6
    about: The endemic state is stable when R0 > 1
    holds: endemic(growth) < 0
    when: R0p > 1
    over: values and controls
  - place: (19)
    about: The derivative of the function (13)
    printed: -mu*(s - s1)^2/s + beta*s1*i1*(3 - s1/s - e1*s*i/(e*s1*i1) - i1*e/(i*e1))
    compute: rate(V13)
    when: R0p > 1
    over: values and controls
  - place: Theorem 7
    about: The function (13) never rises when R0 > 1
    holds: rate(V13) <= 0
    when: R0p > 1
    over: values and controls
  - place: (20), (23)
    about: The equation for r under control
    printed: gamma1*u*i - gamma0*(1 - u)*i - mu*r
    compute: rate(r)
    over: values and controls
    kind: misprint
    note: The unmonitored recoveries have the wrong sign. System (2) and the adjoint system (24) have the right one.
  - place: (24)
    about: The adjoint system
    printed: >-
      mu*lambda_s + beta*i*lambda_s - beta*i*lambda_e;
      -omega1 + (mu + epsilon)*lambda_e - epsilon*lambda_i;
      -omega2 + beta*s*(lambda_s - lambda_e) + g*lambda_i - (g - mu)*lambda_r;
      mu*lambda_r
    compute: adjoint(s); adjoint(e); adjoint(i); adjoint(r)
    over: values and controls
  - place: (25)
    about: The control law, before its bounds
    printed: (gamma1 - gamma0)*(lambda_i - lambda_r)*i/(2*omega_u)
    compute: law(u)
    over: values and controls
  - place: (26)
    about: The formula for the effective reproduction number
    printed: Rtp
    compute: Rt
    over: values and controls
  - {place: Section 4.3, about: R0 at high risk, printed: 2.423, compute: R0}
  - {place: Section 4.3.2, about: R0 at low risk, printed: 1.211, compute: R0, set: {beta: 0.1284}}
  - {place: Section 4.3.1, about: Cost in the base case, printed: 0.072, compute: objective(endemic control)}
  - {place: Section 4.3.1, about: Cost of endemic prevention, printed: 0.061, compute: objective(endemic prevention)}
  - {place: Section 4.3.2, about: Cost at low risk, printed: 0.054, compute: objective(low risk)}
  - {place: Section 4.3.3, about: Cost with expensive control, printed: 0.101, compute: objective(expensive control)}
  - {place: Section 4.3.3, about: The saving in per cent follows from the printed costs, printed: 28.7, compute: 100*(1 - 0.072/0.101)}
  - {place: Section 4.3.4, about: Cost with good treatment, printed: 0.0540, compute: objective(good treatment)}
  - place: Section 4.3.1
    about: Acting early costs less than acting late
    holds: objective(endemic prevention) < objective(endemic control)
  - place: Section 4.3.1
    about: Rt ends above 1 from both initial states
    holds: final(Rtp, endemic control) > 1; final(Rtp, endemic prevention) > 1
  - place: Section 4.3.2
    about: Low risk costs less than high risk
    holds: objective(low risk) < objective(high risk)
  - place: Section 4.3.3
    about: Cheap control ends with the higher Rt
    holds: final(Rtp, cheap control) > final(Rtp, expensive control)
  - place: Section 4.3.4
    about: Medium treatment needs more monitoring
    holds: total(u, medium treatment) > total(u, good treatment)
