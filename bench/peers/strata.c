/* The model of bench/strata.go in the form that deSolve's vignette on compiled code describes. */
#include <math.h>

#define MOST 500
static double p[1], mu[MOST], mixing[MOST * MOST];

void initmod(void (*odeparms)(int *, double *)) {
  int n = 1;
  odeparms(&n, p);
  const int ages = (int)p[0];
  const double width = 100.0 / ages;
  for (int a = 0; a < ages; a++) {
    mu[a] = 0.001 * exp(0.055 * a * width);
    for (int b = 0; b < ages; b++) mixing[a * ages + b] = width * (0.005 + 0.04 * exp(-fabs(a - b) * width / 6));
  }
}

void derivs(int *neq, double *t, double *y, double *dy, double *yout, int *ip) {
  const int ages = (int)p[0], n = 2 * ages;
  const double beta = 14, fast[2] = {0.1, 0.5}, slow[2] = {0.001, 0.05}, ageing = ages / 100.0;
  const double *S = y, *E = y + n, *L = y + 2 * n, *I = y + 3 * n, *T = y + 4 * n;
  double *dS = dy, *dE = dy + n, *dL = dy + 2 * n, *dI = dy + 3 * n, *dT = dy + 4 * n, share[MOST];
  for (int k = 0; k < n; k += 2)
    share[k / 2] = (I[k] + I[k + 1]) /
                   (S[k] + S[k + 1] + E[k] + E[k + 1] + L[k] + L[k + 1] + I[k] + I[k + 1] + T[k] + T[k + 1]);
  for (int a = 0; a < ages; a++) {
    double force = 0;
    for (int b = 0; b < ages; b++) force += mixing[a * ages + b] * share[b];
    force *= beta;
    const double leave = mu[a] + (a < ages - 1 ? ageing : 0);
    for (int g = 0; g < 2; g++) {
      const int k = 2 * a + g;
      dS[k] = (g ? 0.001 : -0.001) * S[2 * a] - (force + leave) * S[k];
      dE[k] = force * S[k] - (fast[g] + 0.9 + leave) * E[k];
      dL[k] = 0.9 * E[k] + 2 * T[k] - (slow[g] + leave) * L[k];
      dI[k] = fast[g] * E[k] + slow[g] * L[k] - (0.95 + leave) * I[k];
      dT[k] = 0.8 * I[k] - (2 + leave) * T[k];
    }
  }
  for (int c = 0; c < 5 * n; c += n)
    for (int k = c + 2; k < c + n; k++) dy[k] += ageing * y[k - 2];
  dS[0] += 1500;
}
