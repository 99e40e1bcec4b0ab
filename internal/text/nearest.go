package text

// Nearest returns the candidate that takes the fewest edits to reach from the start of s.
func Nearest[S ~string](s string, candidates []S) S {
	s = s[:min(len(s), maxQuoted)] // bounds the cost
	var nearest S
	least := -1
	for _, candidate := range candidates {
		if edits := distance(s, string(candidate)); least < 0 || edits < least {
			nearest, least = candidate, edits
		}
	}
	return nearest
}

// distance is the Levenshtein distance in bytes.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
