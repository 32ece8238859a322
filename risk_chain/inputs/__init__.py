"""What a risk analyst describes: the shipment, its tank cars and the tables it may replace."""
