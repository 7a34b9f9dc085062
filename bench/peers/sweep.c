/* The model of Viriyapong and Duangchit in the form that deSolve's vignette on compiled code describes. */
static double p[13];

void initmod(void (*odeparms)(int *, double *)) {
  int n = 13;
  odeparms(&n, p);
}

void derivs(int *neq, double *t, double *y, double *dy, double *yout, int *ip) {
  const double Lambda = p[0], beta = p[1], mu = p[2], alpha = p[3], epsilon = p[4], theta = p[5], m = p[6],
               n = p[7], d1 = p[8], d2 = p[9], q = p[10], w = p[11], relapse = p[12];
  const double S = y[0], L = y[1], I = y[2], TL = y[3], TI = y[4], R = y[5], infections = beta * S * I;
  dy[0] = Lambda - infections - mu * S;
  dy[1] = infections + relapse * TL + (1 - w) * q * TI - (alpha + mu) * L;
  dy[2] = alpha * epsilon * L + w * q * TI - (theta + mu + d1) * I;
  dy[3] = alpha * (1 - epsilon) * L - (relapse + m + mu) * TL;
  dy[4] = theta * I - (q + n + mu + d2) * TI;
  dy[5] = m * TL + n * TI - mu * R;
}
