"""Finding Yahoo's tickers for an ISIN or a name."""

from riskcore.data.yahoo.client import Faulty, Limited, Unreachable, borrowed_yfinance

SECURITIES = ("EQUITY", "ETF", "MUTUALFUND", "CRYPTOCURRENCY", "MONEYMARKET")


def search(query: str, session: object = None) -> list[str]:
    """Tickers of shares and funds, the best match first."""
    import yfinance

    try:
        with borrowed_yfinance():
            found = yfinance.Search(query, news_count=0, lists_count=0, recommended=0, session=session).quotes
    except yfinance.exceptions.YFRateLimitError:
        raise Limited("Yahoo is limiting requests from this address. Wait a few minutes, then fetch again.") from None
    except (yfinance.exceptions.YFException, ValueError, KeyError, TypeError, AttributeError):
        raise Faulty(f"Yahoo's search for {query} failed. Try again later, or give its ticker.") from None
    except OSError:
        raise Unreachable("Yahoo could not be reached. Check the network connection, or upload a file.") from None
    return [quote["symbol"] for quote in found if quote.get("quoteType") in SECURITIES]
