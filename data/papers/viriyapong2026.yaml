authors: Viriyapong and Duangchit
citation: >-
  R. Viriyapong and S. Duangchit, "Global dynamics and optimal control analysis of tuberculosis transmission
  model with incomplete treatment", 2026
model: viriyapong2026
misprinted: viriyapong2026-printed

sources:
  - {names: [Lambda, beta, mu, alpha, epsilon, theta, m, n, d1, d2, q, p], origin: printed, note: Table 2}
  - {names: [w], origin: printed, note: "Table 2, whose value for 1 - w does not match it"}
  - {names: [horizon, u1, u2, u3, u4], origin: printed, note: section 5}
  - {names: [S, L, I, T_L, T_I, R], origin: assumed, note: not given; fitted to the peaks that section 5 describes}
  - {names: [W1, W2, W3, W4, W5, W6, W7, W8], origin: assumed, note: not given; fitted to the switching times in section 5}

strategies:
  - {name: A, description: prevention, optimize: [u1]}
  - {name: B, description: screening for latent TB, optimize: [u2]}
  - {name: C, description: extra treatment of active TB, optimize: [u3]}
  - {name: D, description: adherence campaign, optimize: [u4]}
  - {name: E, description: all four controls, optimize: [u1, u2, u3, u4]}

scenarios:
  - {name: between thresholds, description: the printed R0 is below 1 and the full one above, set: {beta: 0.025}}
  - {name: below threshold, description: both reproduction numbers are below 1, set: {beta: 0.01}}
  - {name: equal weights, description: every infected person costs the same, set: {W1: 1, W2: 1, W3: 1, W4: 1}}

let:
  R0p: alpha*epsilon*beta*Lambda/(mu*(alpha + mu)*(mu + d1 + theta))
  kI: mu + d1 + theta
  B1: beta*I + mu
  B2: d1 + theta + q + d2 + 2*mu + n
  B3: kI*B9
  B4: B8 + B9
  B5: B8*B9
  B6: alpha + mu + kI
  B7: (alpha + mu)*kI
  B8: p + m + mu
  B9: q + d2 + mu + n
  back: p*alpha*(1 - epsilon)
  force: alpha*epsilon*beta*S
  A: (kI*B9 - w*q*theta)*(alpha + mu - back/B8)
  feed: alpha*epsilon*L/I + w*q*T_I/I
  x: alpha*(1 - epsilon)*L/T_L
  least: >-
    min(min(min(S/endemic(S), L/endemic(L)), min(I/endemic(I), T_L/endemic(T_L))), min(T_I/endemic(T_I), R/endemic(R)))
  bbar: >-
    min(min(min(beta*I + alpha + mu - min(-beta*S, -p) + feed - d1 - theta, -alpha + beta*I + mu + feed),
    min(B8 + feed - beta*S*T_L/I - alpha - d1 - theta, feed + mu - p*T_L/I - beta*I - beta*I^2/T_L)),
    -alpha - beta*I - beta*I^2/T_L - x - min(-alpha*epsilon + alpha + mu + x, -beta*S + kI + x))

claims:
  - place: (2.1)
    about: The equation for T_I
    printed: theta*I - (q + d2 + mu)*T_I - n*T_L
    compute: rate(T_I)
    over: values
    kind: transcription
    note: The last term has T_L where (3.1), (3.4), (3.35) and (4.1) have T_I.
  - place: Theorem 3.1
    about: Solutions stay non-negative, with T_I in that term (compartments that fail)
    holds: leaks <= 0
  - place: (3.1)
    about: The balance of the population
    printed: Lambda - mu*(S + L + I + T_L + T_I + R) - d1*I - d2*T_I
    compute: rate(S + L + I + T_L + T_I + R)
    over: values
  - place: Section 3.2
    about: The disease-free state
    printed: Lambda/mu
    compute: free(S)
    over: values
  - place: Section 3.2
    about: The formula for I*
    printed: (alpha*epsilon*beta*Lambda*B9 + alpha*epsilon*(1 - w)*q*theta*beta - A*mu)/(A*beta - alpha*epsilon*(1 - w)*q*theta*beta)
    compute: endemic(I)
    when: R0 > 1
    over: values
    kind: transcription
    note: The second term has beta where mu belongs. Table 2 gives both the same value, which hides it.
  - place: Section 3.2
    about: The other endemic values, given I*
    printed: >-
      endemic(Lambda/B1); endemic((beta*Lambda*I/B1 + (1 - w)*q*theta*I/B9)/(alpha + mu - back/B8));
      endemic(alpha*(1 - epsilon)*L/B8); endemic(theta*I/B9); endemic((m*T_L + n*T_I)/mu)
    compute: endemic(S); endemic(L); endemic(T_L); endemic(T_I); endemic(R)
    when: R0 > 1
    over: values
  - place: Section 3.2
    about: The three conditions give an endemic state
    holds: endemic(I) > 0
    when: alpha + mu > back/B8; R0p > 1; A > alpha*epsilon*(1 - w)*q*theta
    over: values
  - place: Section 3.3
    about: The formula for R0
    printed: R0p
    compute: R0
    over: values
    kind: result
    note: It counts only L and I as infected, and so leaves out those who return from T_L and T_I.
  - place: Theorem 3.2, proof
    about: The coefficients a1 to a4 at the disease-free state
    printed: >-
      B4 + B6;
      -back - theta*w*q + B7*(1 - R0p) + B5 + B4*B6;
      -back*B2 - theta*w*q*(B8 + alpha + mu) + B4*B7*(1 - R0p) + B5*B6 - theta*alpha*epsilon*(1 - w)*q;
      -back*B3 + back*theta*w*q - theta*w*q*B8*(alpha + mu) - theta*alpha*epsilon*B8*(1 - w)*q + B5*B7*(1 - R0p)
    compute: >-
      free(coefficient(1, -mu, -mu)); free(coefficient(2, -mu, -mu));
      free(coefficient(3, -mu, -mu)); free(coefficient(4, -mu, -mu))
    over: values
  - place: Theorem 3.3, proof
    about: The coefficients a1 and a2 at the endemic state
    printed: endemic(B4 + B6 + B1); endemic(B1*B6 + B1*B4 - back - w*q*theta + B7 - force + B4*B6 + B5)
    compute: endemic(coefficient(1, -mu)); endemic(coefficient(2, -mu))
    when: R0 > 1
    over: values
  - place: Theorem 3.3, proof
    about: The coefficient a3 at the endemic state
    printed: >-
      endemic(beta*I*force + B5*B6 + B4*B7 - B4*force - alpha*epsilon*theta*(1 - w)*q - theta*w*q*(alpha + mu + B8)
      - back*B4 + B1*(B5 + B4*B6 + B7 - force - theta*w*q - back))
    compute: endemic(coefficient(3, -mu))
    when: R0 > 1
    over: values
    kind: transcription
    note: The term p*alpha*(1 - epsilon)*B4 needs B2, as in the proof of Theorem 3.2.
  - place: Theorem 3.3, proof
    about: The coefficient a4 at the endemic state
    printed: >-
      endemic(B1*(-back*B2 - theta*w*q*(B8 + alpha + mu) - theta*alpha*epsilon*(1 - w)*q - B4*force + B4*B7 + B5*B6)
      - back*B3 - p*alpha*epsilon*theta*w*q - theta*w*q*(alpha + mu)*B8 - theta*alpha*epsilon*B8*(1 - w)*q
      + B5*B7 - B5*force + beta*I*force*(B9 + B8))
    compute: endemic(coefficient(4, -mu))
    when: R0 > 1
    over: values
    kind: transcription
    note: One term has (-epsilon) where (1 - epsilon) belongs.
  - place: Theorem 3.3, proof
    about: The coefficient a5 at the endemic state
    printed: >-
      endemic(B1*(-p*alpha*B3 + back*theta*w*q - theta*w*q*(alpha + mu)*B8 - theta*alpha*epsilon*B8*(1 - w)*q
      + B5*B7 - B5*force) + beta*I*force*B8*B9)
    compute: endemic(coefficient(5, -mu))
    when: R0 > 1
    over: values
    kind: misprint
    note: The first term lacks the factor (1 - epsilon).
  - place: Theorem 3.3
    about: Does the endemic state meet the Routh-Hurwitz criteria, which the theorem requires? (leading eigenvalue)
    holds: endemic(growth) < 0
    when: R0p > 1
    over: values
    kind: observation
    remark: The theorem is conditional, and the paper does not evaluate the condition.
  - place: Theorem 3.4
    about: The disease-free state is stable when the printed R0 is below 1
    holds: free(growth) < 0
    when: R0p < 1
    set: {beta: 0.025}
    over: values
    kind: repeat
    note: >-
      It inherits the R0 of section 3.3. The theorem holds for the R0 of all four infected classes, which its proof
      uses. Theorem 3.2 is unaffected, since it also requires a4 > 0.
  - place: (3.17)
    about: The first entry of G-hat in condition H2
    printed: beta*I*(Lambda/mu - S)
    compute: free(jacobian(L, L))*L + free(jacobian(L, I))*I + free(jacobian(L, T_L))*T_L + free(jacobian(L, T_I))*T_I - rate(L)
    over: values
  - place: Lemma 3.6
    about: TB persists when R0 > 1 (the smallest class in the long run, as a share of its endemic value)
    holds: eventual(least) > 0.5
    when: R0p > 1
    over: values
  - place: Theorem 3.7
    about: Is its condition, b-bar > 0, met at the endemic state of Table 2?
    holds: endemic(bbar) > 0
    kind: observation
    remark: The condition is sufficient only, and the paper does not claim it for these values.
  - place: Table 1
    about: Indices of Lambda, beta and epsilon, from the printed R0
    printed: 1.0000; 1.0000; 1.0000
    compute: index(Lambda, R0p); index(beta, R0p); index(epsilon, R0p)
  - place: Table 1
    about: Indices of alpha, d1 and theta, from the printed R0
    printed: 0.3000; -0.2000; -0.6000
    compute: index(alpha, R0p); index(d1, R0p); index(theta, R0p)
    kind: misprint
    note: All three are right to one decimal, but are printed with four.
  - place: Table 1
    about: Index of mu, from the printed R0
    printed: -0.2000
    compute: index(mu, R0p)
    kind: result
    note: >-
      The death rate enters the formula three times and has the largest index of all. The sign is right, and the
      paper's advice on beta and theta is unaffected.
  - place: Table 2
    about: The share 1 - w
    printed: 0.8
    compute: 1 - w
    kind: transcription
    note: The table's w and 1 - w do not add up to 1. The model uses its w.
  - place: Theorem 3.8
    about: The adjoint system
    printed: >-
      ((1 - u1)*beta*I + mu)*lambda_S - (1 - u1)*beta*I*lambda_L;
      -(W1 - (alpha + mu + u2)*lambda_L + alpha*epsilon*lambda_I + (alpha*(1 - epsilon) + u2)*lambda_T_L);
      -(W2 + (1 - u1)*beta*S*(lambda_L - lambda_S) - (kI + u3)*lambda_I + (theta + u3)*lambda_T_I);
      -(W3 - ((1 - u4)*p + m + mu)*lambda_T_L + (1 - u4)*p*lambda_L + m*lambda_R);
      -(W4 - ((1 - u4)*q + d2 + mu + n)*lambda_T_I + n*lambda_R + (1 - u4)*q*((1 - w)*lambda_L + w*lambda_I));
      mu*lambda_R
    compute: adjoint(S); adjoint(L); adjoint(I); adjoint(T_L); adjoint(T_I); adjoint(R)
    over: values and controls
  - place: (4.10)
    about: The control laws, before their bounds
    printed: >-
      (lambda_L - lambda_S)*beta*S*I/W5; (lambda_L - lambda_T_L)*L/W6; (lambda_I - lambda_T_I)*I/W7;
      ((lambda_L - lambda_T_L)*p*T_L + (lambda_L - lambda_T_I)*(1 - w)*q*T_I + (lambda_I - lambda_T_I)*w*q*T_I)/W8
    compute: law(u1); law(u2); law(u3); law(u4)
    over: values and controls
  - place: Section 5.2
    about: Does the reported peak of active cases fit in the region of Theorem 3.1?
    holds: 159 <= Lambda/mu
    kind: observation
    remark: The paper does not claim so. It shows that solutions from outside approach the region.
  - {place: Section 5.2, about: Peak of I with no control, holds: "peak(I, none) > 159", fitted: true}
  - {place: Section 5.1, about: Peak of I under A, printed: about 130, compute: "peak(I, A)", fitted: true}
  - {place: Section 5.2, about: Peak of I under B, printed: about 90, compute: "peak(I, B)", fitted: true}
  - place: Section 5.3
    about: Peak of I under C
    printed: about 150
    compute: peak(I, C)
    fitted: true
    remark: At this precision the peak with no control would match too.
  - place: Section 5.1
    about: Year in which u1 first leaves its bound under A
    printed: about 4.8
    compute: "leaves(u1, A)"
    fitted: true
  - place: Section 5.2
    about: Year in which u2 leaves its bound under B
    printed: about 14.9
    compute: "leaves(u2, B)"
    fitted: true
  - {place: Section 5.3, about: "Under C, u3 leaves its bound within a year", holds: "leaves(u3, C) < 1", fitted: true}
  - place: Section 5.4
    about: Year in which u4 leaves its bound under D
    printed: about 2.5
    compute: "leaves(u4, D)"
    fitted: true
  - place: Section 5.5
    about: Year in which u1 leaves its bound under E
    printed: about 24.8
    compute: "leaves(u1, E)"
    fitted: true
  - place: Section 5.5
    about: Year in which u2 leaves its bound under E
    printed: about 12
    compute: "leaves(u2, E)"
    fitted: true
  - place: Section 5.5
    about: Year in which u3 leaves its bound under E
    printed: about 19
    compute: "leaves(u3, E)"
    fitted: true
  - place: Section 5.5
    about: Year in which u4 leaves its bound under E
    printed: about 18
    compute: "leaves(u4, E)"
    fitted: true
  - place: Section 5.5
    about: E leaves fewer person-years of active TB than any single control
    holds: total(I, E) < min(min(total(I, A), total(I, B)), min(total(I, C), total(I, D)))
