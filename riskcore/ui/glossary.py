"""What each statistic, chart and table heading means: the help text of the whole dashboard."""

HELP = {
    # Risk
    "VaR": "Value at risk: the loss that is exceeded only with the chance left over by the confidence level.",
    "ES": "Expected shortfall: the average loss in the cases where the VaR is exceeded.",
    "Diversification benefit": (
        "How much smaller the portfolio's risk is than the sum of its positions' risks, each at its own weight. "
        "It is 0 for assets that move as one. For VaR it can be negative."
    ),
    "Confidence level": "At 99%, the VaR should be exceeded in one period out of a hundred.",
    "Portfolio value": "In any currency. It only turns the percentages into money.",
    "Weight": "The position's share of the portfolio's value.",
    "VaR alone": "The VaR of this position with nothing else held, as a share of the whole portfolio's value.",
    "ES alone": "The ES of this position with nothing else held, as a share of the whole portfolio's value.",
    "ES contribution": "The position's average loss when the portfolio is beyond its VaR. These add up to the ES.",
    "Share of ES": "The ES contribution as a share of the portfolio's ES.",
    "Loss distribution": "The simulated outcomes. Gains are negative losses. The most extreme are off the chart.",
    "Where the risk comes from": "An asset whose share of the ES is above its weight adds more than its share of risk.",
    # Data
    "Prices": (
        "Each asset from a start of 100, on the dates that all share. On a log scale, equal slopes are equal growth."
    ),
    "Returns": "Log returns. Calm and wild stretches show that volatility clusters.",
    "Normal Q-Q plot": "Normal returns would lie on the line. Ends that bend away from it are fat tails.",
    "Correlation": (
        "Pearson measures straight-line association. Spearman and Kendall use ranks, so outliers sway them less."
    ),
    "Mean": "The average log return in one period.",
    "Volatility": "The standard deviation of the log return in one period.",
    "Skewness": "Below 0, large falls outweigh large rises. A normal law has 0.",
    "Excess kurtosis": "Above 0, the tails are fatter than a normal law's.",
    "Worst": "The lowest log return in one period.",
    "Best": "The highest log return in one period.",
    "Statistic": "The test's measure of distance from its hypothesis. The p-value puts it on a common scale.",
    "p-value": "The chance of a result this extreme if the test's hypothesis held. Verdicts reject below 0.05.",
    "Verdict": "What the test says, at the 5% level.",
    "Tests": (
        "Jarque-Bera asks whether returns are normal. ADF (augmented Dickey-Fuller) and Phillips-Perron ask whether "
        "they are stationary rather than a random walk. Ljung-Box asks whether returns, or their squares, can be "
        "predicted from the last ten. ARCH-LM asks whether large moves follow large moves."
    ),
}
