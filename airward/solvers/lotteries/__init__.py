"""Operations on mixed strategies that keep their marginals."""
