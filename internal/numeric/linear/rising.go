package linear

import "math"

// LogRising is log(Γ(k+y) / (Γ(k) k^y)), by Stirling's series where the plain form would cancel.
func LogRising(k, y float64) float64 {
	if k >= 1000 {
		return (k+y-0.5)*math.Log1p(y/k) - y + (1/(k+y)-1/k)/12
	}
	above, _ := math.Lgamma(k + y)
	below, _ := math.Lgamma(k)
	return above - below - y*math.Log(k)
}
