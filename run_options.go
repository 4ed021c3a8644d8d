package pindown

type runSettings struct{}
