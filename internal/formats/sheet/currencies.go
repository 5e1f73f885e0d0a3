package sheet

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/currency"
)

// currencySigns has the ISO 4217 codes that each sign or abbreviation may stand for. Other signs of Unicode stand for themselves.
var currencySigns = map[string]string{
	"$": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD", "€": "EUR", "£": "GBP EGP", "¥": "JPY CNY", "₹": "INR", "₽": "RUB", "₩": "KRW", "₺": "TRY", "₪": "ILS",
	"us$": "USD", "c$": "CAD", "ca$": "CAD", "a$": "AUD", "au$": "AUD", "nz$": "NZD", "s$": "SGD", "hk$": "HKD", "mx$": "MXN", "nt$": "TWD", "r$": "BRL",
	"euro": "EUR", "euros": "EUR", "dollars": "USD CAD AUD NZD", "dh": "AED MAD", "dhs": "AED MAD", "fr": "CHF", "sfr": "CHF",
	"kr": "SEK NOK DKK ISK", "zł": "PLN", "kč": "CZK", "ft": "HUF", "lei": "RON", "лв": "BGN", "руб": "RUB", "р": "RUB", "грн": "UAH", "tl": "TRY",
	"rp": "IDR", "rs": "INR PKR LKR NPR", "rm": "MYR", "r": "ZAR", "ksh": "KES", "s/": "PEN", "円": "JPY", "元": "CNY TWD", "rmb": "CNY", "cn¥": "CNY", "원": "KRW",
}

func isCurrencySymbol(c rune) bool { return unicode.Is(unicode.Sc, c) }

// currencyCodes returns the currencies that a word may name, or none.
func currencyCodes(word string) []string {
	if codes, known := currencySigns[strings.ToLower(strings.ReplaceAll(strings.TrimSuffix(word, "."), " ", ""))]; known {
		return strings.Fields(codes)
	}
	_, err := currency.ParseISO(word)
	if err == nil || word != "" && strings.TrimFunc(word, isCurrencySymbol) == "" {
		return []string{strings.ToUpper(word)}
	}
	return nil
}

// cutCurrency parts an amount, with its sign or brackets, from the currency before or after it.
func cutCurrency(s string) (amount, name string) {
	s = narrow(s)
	first, last := strings.IndexFunc(s, unicode.IsDigit), strings.LastIndexAny(s, "0123456789")
	if first < 0 || last < 0 || first == 0 && last == len(s)-1 {
		return s, ""
	}
	for _, side := range []string{s[:first], s[last+1:]} {
		if word := strings.TrimLeft(strings.Trim(side, " ()+-–"), ".,-– "); currencyCodes(word) != nil {
			// After a symbol, a point is the amount's own, as in $.50.
			if symbol := strings.TrimSuffix(word, "."); strings.TrimFunc(symbol, isCurrencySymbol) == "" {
				word = symbol
			}
			before, after, _ := strings.Cut(s, word)
			return strings.TrimSpace(before) + strings.TrimSpace(after), word
		}
	}
	return s, ""
}

// checkCurrency reports a column whose amounts are in two currencies, since they cannot be added.
func (t *Table) checkCurrency(column int) error {
	var first cell
	firstName := ""
	for c := range t.cells(column) {
		_, name := cutCurrency(c.text)
		if c.kind != written {
			name = t.labelOf(c)
		}
		if name == "" || name == firstName || currencyCodes(name) == nil {
			continue
		}
		if firstName == "" {
			first, firstName = c, name
		}
		const mixed = "the column %q has an amount in %s here, and one in %s on line %d: convert them to one currency"
		switch codes := currencyCodes(firstName); {
		case slices.ContainsFunc(currencyCodes(name), func(code string) bool { return slices.Contains(codes, code) }):
		case c.kind == written && first.kind == written:
			return t.ErrorAt(c.line, mixed, t.header[column], name, firstName, first.line)
		default:
			// A format is easily copied by mistake.
			t.WarnAt(c.line, mixed, t.header[column], name, firstName, first.line)
		}
	}
	return nil
}
