from risk_chain.geography.globe import EARTH_RADIUS_MILES as EARTH_RADIUS_MILES  # TRANSITION
