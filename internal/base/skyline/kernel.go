package skyline

func dotPortable(a, b []float64) float64 {
	b = b[:len(a)]
	even, odd, k := 0.0, 0.0, 1
	for ; k < len(a); k += 2 {
		even += a[k-1] * b[k-1]
		odd += a[k] * b[k]
	}
	if k == len(a) {
		even += a[k-1] * b[k-1]
	}
	return even + odd
}

func addScaledPortable(sum, a []float64, factor float64) {
	sum = sum[:len(a)]
	for k, value := range a {
		sum[k] += factor * value
	}
}
