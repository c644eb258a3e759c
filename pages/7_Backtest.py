"""Would this model have been right?"""

from riskcore.ui.pages.backtest import show

show()
