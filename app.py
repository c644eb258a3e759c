"""What is my risk?"""

from riskcore.ui.pages.home import show

show()
