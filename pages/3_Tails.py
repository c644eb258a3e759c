"""How heavy are the tails, and do the GEV and GPD fit?"""

from riskcore.ui.pages.tails import show

show()
