package buffer

import "testing"

func TestRecordsKeepTheirContentAcrossPagesAndSizes(t *testing.T) {
	var r Records[int]
	for _, size := range []int{3, 0, pageElements + 1, 1000} {
		r.Reset(size)
		count := 3 * pageElements / max(size, 1)
		for i := range count {
			record := r.Add()
			for k := range record {
				record[k] = i*size + k
			}
		}
		for i := range count {
			if record := r.At(i); len(record) != size || size > 0 && (record[0] != i*size || record[size-1] != (i+1)*size-1) {
				t.Fatalf("record %d of size %d is lost", i, size)
			}
		}
	}
}
