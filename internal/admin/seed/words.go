package seed

import (
	"math"
	"math/rand/v2"
	"strings"
)

const vocabulary = 50_000

var commonWords = strings.Fields(`
	the for and with new plan notes team draft review meeting report project budget design weekly
	update list ideas launch client summary agenda invoice travel research release schedule contract
	feedback roadmap hiring survey proposal training support sales spring summer autumn winter office
	garden recipe reading photos journal checklist workshop interview estimate forecast migration
	backlog incident policy manual inventory supplier campaign newsletter conference prototype`)

// Word returns the word of this rank, counted from one. Its frequency is
// inversely proportional to its rank. Past the common words, they are made up.
func Word(rank int) string {
	if rank <= len(commonWords) {
		return commonWords[rank-1]
	}
	const consonants, vowels, syllables = "bcdfghklmnprstvz", "aeiou", 3
	// A prime multiplier keeps neighbours from sharing syllables, and no two words alike.
	code := rank * 7919
	word := make([]byte, 0, 2*syllables+1)
	for range syllables {
		word = append(word, consonants[code%len(consonants)], vowels[code/len(consonants)%len(vowels)])
		code /= len(consonants) * len(vowels)
	}
	return string(append(word, "lnrst"[rank%5]))
}

// randomValue is a title of three to seven words.
func randomValue(random *rand.Rand) string {
	words := make([]string, 3+random.IntN(5))
	for i := range words {
		words[i] = Word(int(math.Exp(random.Float64() * math.Log(vocabulary))))
	}
	title := strings.Join(words, " ")
	return strings.ToUpper(title[:1]) + title[1:]
}
